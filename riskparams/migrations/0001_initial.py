import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import core.fields
import riskparams.catalogue.types
import riskparams.formulas.coverage
import riskparams.formulas.shifts.moves
import riskparams.studies.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("marketdata", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Backtest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "market",
                    models.CharField(
                        choices=riskparams.catalogue.types.Market.choices, max_length=20, unique=True
                    ),
                ),
                ("first_day", models.DateField()),
                ("as_of", models.DateField()),
                ("confidence", models.FloatField()),
                ("risk_horizon", models.PositiveIntegerField()),
                (
                    "summary",
                    models.JSONField(help_text="The whole market's figures, from `scoring.summarise`."),
                ),
                ("created_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="DefaultRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                (
                    "counterparty",
                    models.CharField(
                        blank=True,
                        choices=[("national_bank", "National Bank"), ("provider", "Provider bank")],
                        max_length=16,
                    ),
                ),
                ("rate", core.fields.ExactDecimalField()),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="audit.run"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EndOfDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("applies_on", models.DateField(db_index=True)),
                ("version", models.PositiveIntegerField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("schedule", "On schedule"),
                            ("request", "On request"),
                            ("decision", "After a decision"),
                        ],
                        max_length=10,
                    ),
                ),
                ("started_at", models.DateTimeField()),
                ("finished_at", models.DateTimeField(null=True)),
                ("unadopted", models.JSONField(default=dict)),
                ("withheld", models.JSONField(default=dict)),
                ("published_at", models.DateTimeField(null=True)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="audit.job"
                    ),
                ),
                (
                    "published_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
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
                ("value", models.CharField(blank=True, max_length=80)),
                ("replaces", models.CharField(blank=True, max_length=80)),
                ("effective_from", models.DateField()),
                ("last_day", models.DateField(null=True)),
                (
                    "is_fallback",
                    models.BooleanField(
                        default=False, help_text="Applies once the override above it has expired."
                    ),
                ),
                ("recorded_at", models.DateTimeField()),
                ("decision", models.CharField(db_index=True, max_length=30)),
            ],
            options={
                "verbose_name_plural": "entries",
                "indexes": [
                    models.Index(
                        fields=[
                            "market",
                            "instrument",
                            "parameter",
                            "group",
                            "participant",
                            "tenor",
                            "qualifier",
                            "effective_from",
                            "last_day",
                        ],
                        name="register_by_key",
                    ),
                    models.Index(
                        condition=models.Q(("last_day__isnull", False)),
                        fields=["last_day"],
                        name="register_expiries",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Figures",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                ("price", core.fields.ExactDecimalField(null=True)),
                ("currency", models.CharField(max_length=3)),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("money", "money"),
                            ("percent_of_face", "percent of face"),
                            ("rate", "percent a year"),
                        ],
                        max_length=16,
                    ),
                ),
                ("risk_price", core.fields.ExactDecimalField(null=True)),
                ("margin_rate", core.fields.ExactDecimalField(null=True)),
                ("concentration_rate", core.fields.ExactDecimalField(null=True)),
                ("min_margin_rate", core.fields.ExactDecimalField(null=True)),
                ("default_rate", core.fields.ExactDecimalField(null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.run",
                    ),
                ),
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
                (
                    "calculation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="audit.run"
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.run",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Shift",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(help_text="The trading day: the `applies_on` of its figures.")),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("range_1", "Market-risk range, level 1"),
                            ("range_2", "Market-risk range, level 2"),
                            ("interest_1", "Interest-risk range"),
                            ("interest_2", "Interest-risk range, level 2"),
                            ("price", "Price corridor"),
                            ("repo", "Repo corridor"),
                            ("swap", "Swap corridor"),
                        ],
                        max_length=12,
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("days", models.PositiveIntegerField()),
                ("opens_in", models.PositiveIntegerField()),
                ("number", models.PositiveIntegerField(help_text="Counts the day's shifts in all markets.")),
                (
                    "side",
                    models.CharField(choices=riskparams.formulas.shifts.moves.Side.choices, max_length=4),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("signal", "On a signal"),
                            ("automatic", "Automatic"),
                            ("hand", "By hand"),
                            ("set", "Set by hand"),
                        ],
                        max_length=10,
                    ),
                ),
                ("before", core.fields.ExactDecimalField()),
                ("after", core.fields.ExactDecimalField()),
                (
                    "is_held",
                    models.BooleanField(
                        help_text="Whether a limit keeps the bound from moving in full, or further."
                    ),
                ),
                (
                    "halted_until",
                    models.DateTimeField(
                        help_text="When the underlying's futures resume at latest.", null=True
                    ),
                ),
                ("at", models.DateTimeField()),
                ("reason", models.TextField(blank=True)),
                (
                    "by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "revision",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="riskparams.revision",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Lapse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="audit.run"
                    ),
                ),
                (
                    "shift",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lapses",
                        to="riskparams.shift",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Signal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(help_text="The trading day: the `applies_on` of its figures.")),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("range_1", "Market-risk range, level 1"),
                            ("range_2", "Market-risk range, level 2"),
                            ("interest_1", "Interest-risk range"),
                            ("interest_2", "Interest-risk range, level 2"),
                            ("price", "Price corridor"),
                            ("repo", "Repo corridor"),
                            ("swap", "Swap corridor"),
                        ],
                        max_length=12,
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("days", models.PositiveIntegerField()),
                ("opens_in", models.PositiveIntegerField()),
                (
                    "side",
                    models.CharField(choices=riskparams.formulas.shifts.moves.Side.choices, max_length=4),
                ),
                ("since", models.DateTimeField()),
                ("at", models.DateTimeField()),
                ("is_forecast", models.BooleanField()),
                ("quote", core.fields.ExactDecimalField()),
                ("bound", core.fields.ExactDecimalField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("shifted", "Shifted"),
                            ("declined", "Declined"),
                            ("overtaken", "Settled by another shift"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("decided_at", models.DateTimeField(null=True)),
                ("reason", models.TextField(blank=True)),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "family",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="shift",
            name="signal",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="riskparams.signal",
            ),
        ),
        migrations.CreateModel(
            name="Specification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_trading_day", models.DateField(verbose_name="last trading day")),
                ("expiry", models.DateField(db_index=True, verbose_name="expiry")),
                ("tick", models.FloatField(verbose_name="tick")),
                ("tick_value", models.FloatField(verbose_name="tick value")),
                ("point_value", models.FloatField(default=1, verbose_name="point value")),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="specification",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="marketdata.import",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="StepRecord",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60)),
                ("label", models.JSONField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("partial", "Done, with failures"),
                            ("failed", "Failed"),
                            ("skipped", "Skipped"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("seconds", models.FloatField(null=True)),
                ("missing", models.JSONField(default=list)),
                ("failures", models.JSONField(default=list)),
                (
                    "end_of_day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="steps",
                        to="riskparams.endofday",
                    ),
                ),
                ("runs", models.ManyToManyField(related_name="+", to="audit.run")),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(choices=riskparams.studies.models.StudyKind.choices, max_length=12),
                ),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                ("as_of", models.DateField()),
                (
                    "in_force",
                    models.JSONField(help_text="The market's parameters when it was made, as text by name."),
                ),
                ("changes", models.JSONField(help_text="The values that were tried, or that are suggested.")),
                ("summary", models.JSONField(help_text="The whole market's figures.")),
                ("created_at", models.DateTimeField()),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.job",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "studies",
            },
        ),
        migrations.CreateModel(
            name="TermRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                ("tenor", models.PositiveIntegerField()),
                ("days", models.PositiveIntegerField()),
                ("rate", core.fields.ExactDecimalField(null=True)),
                ("rise", core.fields.ExactDecimalField(null=True)),
                ("fall", core.fields.ExactDecimalField(null=True)),
                ("concentrated_rise", core.fields.ExactDecimalField(null=True)),
                ("concentrated_fall", core.fields.ExactDecimalField(null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.run",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField(help_text="The trading day: the `applies_on` of its figures.")),
                (
                    "market",
                    models.CharField(choices=riskparams.catalogue.types.Market.choices, max_length=20),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("range_1", "Market-risk range, level 1"),
                            ("range_2", "Market-risk range, level 2"),
                            ("interest_1", "Interest-risk range"),
                            ("interest_2", "Interest-risk range, level 2"),
                            ("price", "Price corridor"),
                            ("repo", "Repo corridor"),
                            ("swap", "Swap corridor"),
                        ],
                        max_length=12,
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("days", models.PositiveIntegerField()),
                ("opens_in", models.PositiveIntegerField()),
                ("quoted_at", models.DateTimeField(null=True)),
                ("forecast_at", models.DateTimeField(null=True)),
                ("low_since", models.DateTimeField(null=True)),
                ("high_since", models.DateTimeField(null=True)),
                (
                    "family",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="WhatIfResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("instrument", models.CharField(max_length=40)),
                ("today_minimum", models.FloatField(null=True)),
                ("new_minimum", models.FloatField(null=True)),
                ("today_concentration", models.FloatField(null=True)),
                ("new_concentration", models.FloatField(null=True)),
                ("today_limit", models.FloatField(null=True)),
                ("new_limit", models.FloatField(null=True)),
                ("today_rate", models.FloatField(null=True)),
                ("new_rate", models.FloatField(null=True)),
                ("today_coverage", models.FloatField(null=True)),
                ("new_coverage", models.FloatField(null=True)),
                ("today_average_rate", models.FloatField(null=True)),
                ("new_average_rate", models.FloatField(null=True)),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="results",
                        to="riskparams.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BacktestResult",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("instrument", models.CharField(max_length=40)),
                (
                    "minimum_only",
                    models.BooleanField(help_text="Only the minimum rate was tested, not a daily one."),
                ),
                ("light", models.CharField(choices=riskparams.formulas.coverage.Light.choices, max_length=5)),
                (
                    "concern",
                    models.PositiveSmallIntegerField(help_text="The light's place in `Light`, to sort by."),
                ),
                ("days", models.PositiveIntegerField()),
                ("long_breaches", models.PositiveIntegerField()),
                ("short_breaches", models.PositiveIntegerField()),
                ("coverage", models.FloatField(help_text="Of the worse side.", null=True)),
                ("long_coverage", models.FloatField(null=True)),
                ("short_coverage", models.FloatField(null=True)),
                ("long_kupiec", models.FloatField(null=True)),
                ("short_kupiec", models.FloatField(null=True)),
                ("long_independence", models.FloatField(null=True)),
                ("short_independence", models.FloatField(null=True)),
                ("average_rate", models.FloatField(null=True)),
                ("peak_to_trough", models.FloatField(null=True)),
                ("rise_1", models.FloatField(null=True)),
                ("rise_5", models.FloatField(null=True)),
                ("rise_30", models.FloatField(null=True)),
                (
                    "backtest",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="results",
                        to="riskparams.backtest",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("backtest", "instrument"), name="one_result_a_backtest")
                ],
            },
        ),
        migrations.CreateModel(
            name="BasketChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="effective from")),
                ("included", models.BooleanField(default=True, verbose_name="in the basket")),
                (
                    "basket",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="basket_changes",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="marketdata.import",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("basket", "instrument", "effective_from"), name="one_basket_change_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Bound",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("range_1", "Market-risk range, level 1"),
                            ("range_2", "Market-risk range, level 2"),
                            ("interest_1", "Interest-risk range"),
                            ("interest_2", "Interest-risk range, level 2"),
                            ("price", "Price corridor"),
                            ("repo", "Repo corridor"),
                            ("swap", "Swap corridor"),
                        ],
                        max_length=12,
                    ),
                ),
                ("currency", models.CharField(max_length=3)),
                ("days", models.PositiveIntegerField()),
                ("opens_in", models.PositiveIntegerField()),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("money", "money"),
                            ("percent_of_face", "percent of face"),
                            ("rate", "percent a year"),
                        ],
                        max_length=16,
                    ),
                ),
                ("low", core.fields.ExactDecimalField()),
                ("centre", core.fields.ExactDecimalField(null=True)),
                ("high", core.fields.ExactDecimalField()),
                ("opening_price", core.fields.ExactDecimalField(null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("run", "instrument", "kind", "currency", "days", "opens_in", "revision"),
                        name="one_bound",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Constituent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="effective from")),
                ("shares", models.FloatField(verbose_name="shares")),
                ("free_float", models.FloatField(verbose_name="free float")),
                ("cap_factor", models.FloatField(default=1, verbose_name="cap factor")),
                (
                    "index",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="constituents",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="index_places",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="marketdata.import",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("index", "effective_from", "instrument"), name="one_place_in_an_index"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Dividend",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("record_date", models.DateField(db_index=True, verbose_name="record date")),
                ("amount", models.FloatField(verbose_name="amount")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="dividends",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="marketdata.import",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("instrument", "record_date"), name="one_dividend_a_day")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="endofday",
            constraint=models.UniqueConstraint(fields=("date", "version"), name="one_end_of_day_a_version"),
        ),
        migrations.AddIndex(
            model_name="figures",
            index=models.Index(fields=["instrument", "run"], name="figures_of_instrument"),
        ),
        migrations.AddConstraint(
            model_name="figures",
            constraint=models.UniqueConstraint(
                fields=("run", "instrument", "revision"), name="one_daily_figures"
            ),
        ),
        migrations.AddConstraint(
            model_name="revision",
            constraint=models.UniqueConstraint(fields=("run", "number"), name="one_revision"),
        ),
        migrations.AddIndex(
            model_name="signal",
            index=models.Index(fields=["day", "state"], name="riskparams__day_c11894_idx"),
        ),
        migrations.AddConstraint(
            model_name="signal",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "waiting")),
                fields=("day", "instrument", "kind", "currency", "days", "opens_in", "side"),
                name="one_waiting_signal",
            ),
        ),
        migrations.AddConstraint(
            model_name="shift",
            constraint=models.UniqueConstraint(fields=("day", "number"), name="one_shift_per_number"),
        ),
        migrations.AddConstraint(
            model_name="termrate",
            constraint=models.UniqueConstraint(
                fields=("run", "instrument", "tenor", "revision"), name="one_term_rate"
            ),
        ),
        migrations.AddConstraint(
            model_name="watch",
            constraint=models.UniqueConstraint(
                fields=("day", "instrument", "kind", "currency", "days", "opens_in"), name="one_watch"
            ),
        ),
    ]
