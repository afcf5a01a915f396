from decimal import Decimal

from django.db import migrations, models

import committee.mail.models
import committee.members.models
import committee.proposals.models
import committee.voting.tally
import core.fields
import riskparams.catalogue.types


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("text", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=30, unique=True)),
                ("approved", models.BooleanField()),
                (
                    "counts",
                    models.JSONField(
                        help_text="Votes by choice, and the members who did not vote as `absent`."
                    ),
                ),
                ("closed_at", models.DateTimeField()),
                (
                    "head_hash",
                    models.CharField(help_text="The audit trail's head when the vote closed.", max_length=64),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DraftMove",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("group", models.CharField(blank=True, max_length=40)),
                ("reason", models.JSONField(help_text="A stored message.")),
            ],
        ),
        migrations.CreateModel(
            name="Elector",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("is_chair", models.BooleanField()),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("parameter", models.CharField(max_length=60)),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                ("group", models.CharField(blank=True, max_length=60)),
                ("instrument", models.CharField(blank=True, max_length=40)),
                ("participant", models.CharField(blank=True, max_length=40)),
                ("tenor", models.PositiveIntegerField(default=0)),
                ("qualifier", models.CharField(blank=True, max_length=80)),
                (
                    "source",
                    models.CharField(choices=committee.proposals.models.Source.choices, max_length=12),
                ),
                ("in_force", models.CharField(max_length=80, null=True)),
                ("calculated", models.CharField(max_length=80, null=True)),
                ("proposed", models.CharField(max_length=80, null=True)),
                (
                    "effective_from",
                    models.DateField(help_text="When it differs from the proposal's.", null=True),
                ),
                ("last_day", models.DateField(null=True)),
                (
                    "edit",
                    models.CharField(
                        blank=True, choices=committee.proposals.models.Edit.choices, max_length=12
                    ),
                ),
                ("method", models.TextField(blank=True)),
                ("reason", models.TextField(blank=True)),
                ("revised_in", models.PositiveIntegerField(default=1)),
                ("flags", models.JSONField(help_text="Stored messages that warn.", null=True)),
                ("notes", models.JSONField(help_text="Stored messages that inform.", null=True)),
                (
                    "explains",
                    models.CharField(
                        blank=True, help_text="Its subject in the run's explanation.", max_length=80
                    ),
                ),
                ("attention", models.PositiveSmallIntegerField()),
                ("change", models.FloatField()),
                ("less_strict", models.BooleanField()),
            ],
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="The occasion. A person gets one letter for each.", max_length=80
                    ),
                ),
                ("subject", models.JSONField()),
                ("lines", models.JSONField()),
                ("path", models.CharField(help_text="The page that it leads to.", max_length=200)),
                ("created_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=committee.mail.models.Delivery.choices,
                        db_index=True,
                        default=committee.mail.models.Delivery["WAITING"],
                        max_length=14,
                    ),
                ),
                ("due_at", models.DateTimeField(help_text="No attempt is made before this.")),
                ("attempts", models.PositiveIntegerField(default=0)),
                (
                    "failure",
                    models.JSONField(help_text="A stored message: why the last attempt failed.", null=True),
                ),
                ("sent_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="MethodologyReview",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("reason", models.TextField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MinutesNote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("place", models.CharField(blank=True, max_length=200)),
                ("remarks", models.TextField(blank=True)),
                ("at", models.DateTimeField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("market", models.CharField(max_length=20)),
                ("is_public", models.BooleanField()),
                ("effective_from", models.DateField()),
                ("published_at", models.DateTimeField()),
                (
                    "head_hash",
                    models.CharField(
                        help_text="The audit trail's head, with the values entered.", max_length=64
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Poll",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("opened_at", models.DateTimeField()),
                (
                    "deadline",
                    models.DateField(
                        help_text="Members are asked to vote by this day; only the chair closes a vote."
                    ),
                ),
                ("quorum", core.fields.ExactDecimalField()),
                ("majority", core.fields.ExactDecimalField()),
                (
                    "register_mark",
                    models.BigIntegerField(help_text="The register's last entry when the vote opened."),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                (
                    "committee",
                    models.CharField(choices=committee.members.models.Committee.choices, max_length=20),
                ),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                ("title", models.CharField(max_length=200)),
                (
                    "title_message",
                    models.JSONField(
                        help_text="The title in any language, unless a person wrote it.", null=True
                    ),
                ),
                ("summary", models.TextField(blank=True)),
                ("effective_from", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=committee.proposals.models.State.choices,
                        db_index=True,
                        default=committee.proposals.models.State["DRAFT"],
                        max_length=12,
                    ),
                ),
                (
                    "basis",
                    models.JSONField(
                        default=dict, help_text="The market's parameters that the calculation used."
                    ),
                ),
                ("created_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("hash", models.CharField(max_length=64, unique=True)),
                ("at", models.DateTimeField()),
                ("what", models.JSONField(help_text="A stored message.")),
                (
                    "changes",
                    models.JSONField(
                        default=list, help_text="For each item: its id, and its state before and after."
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Seat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "committee",
                    models.CharField(choices=committee.members.models.Committee.choices, max_length=20),
                ),
                ("is_chair", models.BooleanField(default=False)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Vote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("choice", models.CharField(choices=committee.voting.tally.Choice.choices, max_length=10)),
                ("reason", models.TextField(blank=True)),
                ("at", models.DateTimeField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="VotingRules",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "committee",
                    models.CharField(
                        choices=committee.members.models.Committee.choices, max_length=20, unique=True
                    ),
                ),
                (
                    "quorum",
                    core.fields.ExactDecimalField(
                        default=Decimal("50"), help_text="More than this percent of members must vote."
                    ),
                ),
                (
                    "majority",
                    core.fields.ExactDecimalField(
                        default=Decimal("50"), help_text="More than this percent of votes must be for."
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "voting rules",
            },
        ),
    ]
