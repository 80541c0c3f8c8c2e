"""One step for each job: a plain function of a study and a progress object."""
