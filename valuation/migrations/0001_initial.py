import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import core.clock
import core.fields
import valuation.formulas.bond_terms
import valuation.formulas.central
import valuation.formulas.fixings
import valuation.formulas.price_rules
import valuation.formulas.repo
import valuation.formulas.spreads
import valuation.formulas.swaps


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        ("marketdata", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="BalancingAdjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("amount", core.fields.ExactDecimalField(verbose_name="adjustment")),
                ("reason", models.TextField(verbose_name="reason")),
                ("made_at", models.DateTimeField()),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="balancing_adjustments",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BondTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("face_value", models.FloatField(verbose_name="face value")),
                ("outstanding", models.PositiveBigIntegerField(null=True, verbose_name="bonds outstanding")),
                ("issue_date", models.DateField(verbose_name="issue date")),
                ("maturity", models.DateField(null=True, verbose_name="maturity")),
                ("offer_date", models.DateField(null=True, verbose_name="next offer date")),
                (
                    "day_count",
                    models.CharField(
                        choices=[
                            ("30/360", "30/360"),
                            ("30E/360", "30E/360"),
                            ("ACT/360", "ACT/360"),
                            ("ACT/365", "ACT/365"),
                            ("ACT/ACT", "ACT/ACT"),
                        ],
                        max_length=8,
                        verbose_name="day count",
                    ),
                ),
                (
                    "coupon_type",
                    models.CharField(
                        choices=valuation.formulas.bond_terms.CouponKind.choices,
                        max_length=12,
                        verbose_name="coupon type",
                    ),
                ),
                ("coupon", models.FloatField(null=True, verbose_name="coupon rate")),
                ("frequency", models.PositiveSmallIntegerField(null=True, verbose_name="coupons a year")),
                ("margin", models.FloatField(null=True, verbose_name="fixed margin")),
                ("fixed_until", models.DateField(null=True, verbose_name="fixed coupon until")),
                (
                    "government_class",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1, "1: international"),
                            (2, "2: tenge, fixed or discount"),
                            (3, "3: tenge, inflation-linked"),
                            (4, "4: foreign-currency or FX-linked"),
                            (5, "5: local authority"),
                        ],
                        null=True,
                        verbose_name="government class",
                    ),
                ),
                (
                    "international_institution",
                    models.BooleanField(default=False, verbose_name="international financial institution"),
                ),
                (
                    "indexed_face",
                    models.BooleanField(default=False, verbose_name="the face value can change"),
                ),
                (
                    "set_coupon_dates",
                    models.BooleanField(default=True, verbose_name="the coupon dates are set"),
                ),
                (
                    "amortising",
                    models.BooleanField(default=False, verbose_name="the face value is repaid in parts"),
                ),
                ("capitalising", models.BooleanField(default=False, verbose_name="coupons are capitalised")),
                (
                    "other_payments",
                    models.BooleanField(default=False, verbose_name="there are other payments"),
                ),
                (
                    "coupon_notice_days",
                    models.PositiveSmallIntegerField(
                        null=True, verbose_name="notice of a floating coupon, working days"
                    ),
                ),
                (
                    "instrument",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bond",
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
            name="GroupChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("group", models.CharField(blank=True, db_index=True, max_length=40, verbose_name="group")),
                ("effective_from", models.DateField(verbose_name="effective from")),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("decision", "Committee decision"),
                            ("new_bond", "New bond of the issuer"),
                            ("redeemed", "Redeemed"),
                            ("delisted", "Delisted"),
                        ],
                        max_length=10,
                        verbose_name="cause",
                    ),
                ),
                ("decision", models.CharField(blank=True, max_length=40, verbose_name="decision")),
                ("recorded_at", models.DateTimeField(default=core.clock.now)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="group_changes",
                        to="marketdata.instrument",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PriceMode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="effective from")),
                ("clean_prices", models.BooleanField(verbose_name="clean prices")),
                ("by_test", models.BooleanField()),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("recorded_at", models.DateTimeField(default=core.clock.now)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="price_modes",
                        to="marketdata.instrument",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="CentralRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("rate", core.fields.ExactDecimalField(null=True, verbose_name="central rate")),
                (
                    "rule",
                    models.CharField(
                        blank=True,
                        choices=valuation.formulas.central.CentralRule.choices,
                        max_length=12,
                        verbose_name="rule",
                    ),
                ),
                ("failure", models.JSONField(null=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="central_rates",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="central_rates",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "instrument"), name="one_central_rate_a_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="CouponPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField(verbose_name="start")),
                ("end", models.DateField(verbose_name="end")),
                ("rate", models.FloatField(null=True, verbose_name="coupon rate")),
                ("principal", models.FloatField(null=True, verbose_name="principal")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coupon_periods",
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
                    models.UniqueConstraint(fields=("instrument", "end"), name="one_coupon_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Fixing",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "window",
                    models.CharField(
                        choices=valuation.formulas.fixings.Window.choices, max_length=5, verbose_name="fixing"
                    ),
                ),
                ("version", models.PositiveIntegerField(verbose_name="version")),
                ("rate", core.fields.ExactDecimalField(null=True, verbose_name="rate")),
                ("deals", models.PositiveIntegerField(verbose_name="deals")),
                ("volume", core.fields.ExactDecimalField(verbose_name="volume")),
                ("excluded", models.PositiveIntegerField(verbose_name="excluded deals")),
                ("decision", models.CharField(blank=True, max_length=40, verbose_name="decision")),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="fixings", to="audit.run"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("date", "window", "version"), name="one_fixing_a_version")
                ],
            },
        ),
        migrations.CreateModel(
            name="GovernmentYield",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("term", models.FloatField(verbose_name="term")),
                ("value", models.FloatField(verbose_name="yield")),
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
                    models.UniqueConstraint(fields=("currency", "date", "term"), name="one_yield_a_term")
                ],
            },
        ),
        migrations.CreateModel(
            name="GroupSpread",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("group", models.CharField(max_length=80, verbose_name="bond group")),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("spread", core.fields.ExactDecimalField(null=True, verbose_name="spread")),
                (
                    "basis",
                    models.CharField(
                        choices=valuation.formulas.spreads.SpreadBasis.choices,
                        max_length=12,
                        verbose_name="basis",
                    ),
                ),
                ("bonds", models.PositiveIntegerField(verbose_name="bonds")),
                ("observations", models.PositiveIntegerField(verbose_name="observations")),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="group_spreads",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "group"), name="one_group_spread_a_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="IndicativeRepoRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "sample",
                    models.CharField(
                        choices=valuation.formulas.repo.RepoSample.choices,
                        max_length=12,
                        verbose_name="sample",
                    ),
                ),
                ("tenor", models.PositiveSmallIntegerField(verbose_name="tenor")),
                ("days", models.PositiveSmallIntegerField(verbose_name="days to closing")),
                ("volume", models.FloatField(verbose_name="amount")),
                ("uncapped", models.FloatField(null=True, verbose_name="before the cap")),
                ("rate", models.FloatField(verbose_name="rate")),
                (
                    "basis",
                    models.CharField(
                        choices=valuation.formulas.repo.RepoBasis.choices, max_length=16, verbose_name="rule"
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="indicative_repo_rates",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("run", "sample", "tenor"), name="one_indicative_repo_rate_a_run"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PastSwapRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("tenor", models.PositiveSmallIntegerField(verbose_name="tenor")),
                ("rate", models.FloatField(verbose_name="swap rate")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="past_swap_rates",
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
                        fields=("date", "instrument", "tenor"), name="one_past_swap_rate_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="PublishedCurve",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("beta0", models.FloatField()),
                ("beta1", models.FloatField()),
                ("beta2", models.FloatField()),
                ("tau", models.FloatField()),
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
                    models.UniqueConstraint(fields=("currency", "date"), name="one_published_curve_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="SettlementPrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("price", core.fields.ExactDecimalField(null=True, verbose_name="settlement price")),
                ("calculated", core.fields.ExactDecimalField(null=True, verbose_name="calculated price")),
                ("in_percent", models.BooleanField(verbose_name="in percent of face")),
                ("market", models.BooleanField(verbose_name="market price")),
                ("overridden", models.BooleanField(verbose_name="set by the Committee")),
                (
                    "rule",
                    models.CharField(
                        blank=True,
                        choices=valuation.formulas.price_rules.Rule.choices,
                        max_length=24,
                        verbose_name="rule",
                    ),
                ),
                ("group", models.CharField(blank=True, max_length=80, verbose_name="bond group")),
                ("failure", models.JSONField(null=True)),
                ("tenge_price", core.fields.ExactDecimalField(null=True, verbose_name="price in tenge")),
                ("places", models.PositiveSmallIntegerField(verbose_name="decimal places in tenge")),
                ("face", models.FloatField(null=True, verbose_name="face value")),
                (
                    "accrued",
                    core.fields.ExactDecimalField(
                        null=True, verbose_name="accrued interest on the next trading day"
                    ),
                ),
                ("yield_rate", models.FloatField(null=True, verbose_name="yield")),
                ("duration", models.FloatField(null=True, verbose_name="modified duration")),
                ("z_spread", models.FloatField(null=True, verbose_name="Z-spread")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlement_prices",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlement_prices",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["instrument", "date"], name="settlement_price_series")],
                "constraints": [
                    models.UniqueConstraint(fields=("run", "instrument"), name="one_settlement_price_a_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="SwapRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("tenor", models.PositiveSmallIntegerField(verbose_name="tenor")),
                ("days", models.PositiveSmallIntegerField(verbose_name="days to closing")),
                ("rate", core.fields.ExactDecimalField(verbose_name="swap rate")),
                ("price", core.fields.ExactDecimalField(null=True, verbose_name="swap price")),
                ("settlement_rate", core.fields.ExactDecimalField(null=True, verbose_name="settlement rate")),
                (
                    "basis",
                    models.CharField(
                        choices=valuation.formulas.swaps.Source.choices, max_length=12, verbose_name="rule"
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="swap_rates",
                        to="marketdata.instrument",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="swap_rates",
                        to="audit.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "instrument", "tenor"), name="one_swap_rate_a_run")
                ],
            },
        ),
        migrations.CreateModel(
            name="YieldCurve",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("currency", models.CharField(max_length=3, verbose_name="currency")),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("imported", models.BooleanField()),
                ("beta0", models.FloatField(null=True)),
                ("beta1", models.FloatField(null=True)),
                ("beta2", models.FloatField(null=True)),
                ("tau", models.FloatField(null=True)),
                (
                    "flat_below",
                    models.FloatField(
                        help_text="The term in years below which the curve is flat.", null=True
                    ),
                ),
                (
                    "flat_above",
                    models.FloatField(
                        help_text="The term in years above which the curve is flat.", null=True
                    ),
                ),
                ("points", models.PositiveIntegerField(verbose_name="points")),
                ("rmse", models.FloatField(null=True)),
                (
                    "warning",
                    models.JSONField(
                        help_text="A stored message: why it failed, or what to check.", null=True
                    ),
                ),
                ("fingerprint", models.CharField(help_text="Of the day's inputs.", max_length=32)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="curves", to="audit.run"
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["currency", "date"], name="valuation_y_currenc_c5e512_idx")],
            },
        ),
    ]
