from django.core.handlers.wsgi import WSGIHandler

from wakemark.startup import set_up

set_up()

from wakemark.logs import keep_private  # noqa: E402

keep_private()
application = WSGIHandler()
