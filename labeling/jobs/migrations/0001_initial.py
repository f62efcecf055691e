import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("studies", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=300, unique=True)),
                ("queues", models.JSONField()),
                ("started_at", models.DateTimeField()),
                ("seen_at", models.DateTimeField()),
            ],
            options={
                "ordering": ("name",),
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=40)),
                ("target_id", models.PositiveBigIntegerField()),
                ("queue", models.CharField(max_length=20)),
                ("title", models.CharField(max_length=500)),
                ("fingerprint", models.CharField(max_length=64)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=20,
                    ),
                ),
                ("progress", models.FloatField(default=0)),
                ("step", models.CharField(blank=True, max_length=200)),
                ("error", models.TextField(blank=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("lease", models.UUIDField(null=True)),
                ("lease_until", models.DateTimeField(null=True)),
                ("queued_at", models.DateTimeField()),
                ("sent_at", models.DateTimeField()),
                ("started_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="jobs", to="studies.study"
                    ),
                ),
                (
                    "fault",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("input", "a problem with its files or settings"),
                            ("disk", "the disk is full"),
                            ("memory", "the worker ran out of memory"),
                            ("database", "the database is unavailable"),
                            ("worker", "it was interrupted at every attempt"),
                            ("unexpected", "an unexpected error"),
                        ],
                        max_length=20,
                    ),
                ),
                ("worker", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "ordering": ("queued_at", "id"),
                "indexes": [models.Index(fields=["status", "queue", "queued_at"], name="jobs_job_status_794953_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "target_id"), name="one_job_per_kind_and_target")
                ],
            },
        ),
    ]
