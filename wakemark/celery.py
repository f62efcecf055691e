"""The Celery app. It carries job ids and nothing else: a job's state lives in its row."""

from celery import Celery
from django.conf import settings
from kombu.transport import TRANSPORT_ALIASES

TRANSPORT_ALIASES["embedded"] = "wakemark.broker:Transport"

app = Celery("wakemark", broker=settings.CELERY_BROKER_URL, include=["labeling.jobs.tasks"])
app.conf.update(
    accept_content=["json"],
    task_ignore_result=True,
    # A busy worker must not hold messages that an idle one could take.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    # A message that cannot be sent now is sent again by the tick, so a request never waits long for the broker.
    task_publish_retry=False,
    broker_transport_options={
        "max_retries": 0,
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "socket_keepalive": True,
    },
)
app.set_default()
