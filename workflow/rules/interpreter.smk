# Snakemake hands Python's path to the shell without quotes. If the path needs them, as that of
# .venv/ does in a folder with a space, jobs find the same Python by its name.

import shlex

if shlex.quote(sys.executable) != sys.executable:
    os.environ.update(PATH=os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()]))
    sys.executable = os.path.basename(sys.executable)
