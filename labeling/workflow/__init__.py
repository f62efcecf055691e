"""What spans the other apps: the front pages, importing a study, and the sample study."""
