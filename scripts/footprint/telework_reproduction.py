"""R_I and the shares against the telework rate."""

from epilayers.pipeline.job import job
from epilayers.control.telework.curves import reproduction_curves
from epilayers.model import Model
from epilayers.pipeline.tables import write_parts

with job() as snakemake:
    result = reproduction_curves(Model.load(snakemake.input.model))
    write_parts(
        {"telework_reproduction": {"": result.curves, "least": result.least}}, snakemake.output
    )
