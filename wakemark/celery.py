"""The Celery app. It carries job ids and nothing else: a job's state lives in its row."""

from celery import Celery
from django.conf import settings
from kombu.transport.sqlalchemy import Transport

# The embedded broker is polled. It takes no option for how often, and its default of a second makes short jobs lag.
Transport.polling_interval = 0.2

app = Celery("wakemark", broker=settings.CELERY_BROKER_URL, include=["labeling.jobs.tasks"])
app.conf.update(
    accept_content=["json"],
    task_ignore_result=True,
    # A busy worker must not hold messages that an idle one could take.
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # A message that cannot be sent now is sent again by the tick, so a request never waits for the broker.
    task_publish_retry=False,
)
app.set_default()
