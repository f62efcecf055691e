"""One module per command, named after it.

The first line of a module's docstring is its help, ``add_arguments(parser)`` declares its flags and ``run(args)``
does the work. Heavy imports stay inside ``run``, so that ``wakemark --help`` answers at once.
"""
