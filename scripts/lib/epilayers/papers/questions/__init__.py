"""The sources' own conclusions and open questions. Every design here is this project's choice."""
