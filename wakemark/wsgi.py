from django.core.handlers.wsgi import WSGIHandler

from wakemark.startup import set_up

set_up()
application = WSGIHandler()
