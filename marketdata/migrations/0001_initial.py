import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import core.clock


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("audit", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SourceFile",
            fields=[
                ("sha256", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("size", models.PositiveBigIntegerField()),
                ("compressed", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40, verbose_name="kind")),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("options", models.JSONField(default=dict)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "Being checked"),
                            ("invalid", "Has errors"),
                            ("ready", "Waiting for confirmation"),
                            ("nothing_new", "Nothing new"),
                            ("writing", "Being imported"),
                            ("done", "Imported"),
                            ("discarded", "Discarded"),
                            ("undone", "Undone"),
                        ],
                        default="checking",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "report",
                    models.JSONField(
                        default=dict, help_text="Errors, warnings, the columns found and sample rows."
                    ),
                ),
                (
                    "fingerprint",
                    models.CharField(
                        blank=True, help_text="Of the changes that were previewed.", max_length=64
                    ),
                ),
                ("new", models.PositiveIntegerField(default=0, verbose_name="new")),
                ("changed", models.PositiveIntegerField(default=0, verbose_name="changed")),
                ("unchanged", models.PositiveIntegerField(default=0, verbose_name="unchanged")),
                ("removed", models.PositiveIntegerField(default=0, verbose_name="removed")),
                (
                    "tables",
                    models.JSONField(default=list, help_text="The models that it wrote to, in order."),
                ),
                ("days", models.JSONField(default=list, help_text="The days whose data is new or changed.")),
                ("first_day", models.DateField(null=True, verbose_name="first day")),
                ("last_day", models.DateField(null=True, verbose_name="last day")),
                ("uploaded_at", models.DateTimeField(default=core.clock.now, verbose_name="uploaded")),
                ("imported_at", models.DateTimeField(db_index=True, null=True, verbose_name="imported")),
                ("undone_at", models.DateTimeField(null=True, verbose_name="undone")),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="audit.job",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.sourcefile",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table", models.CharField(max_length=80)),
                ("row_id", models.PositiveBigIntegerField()),
                ("key", models.CharField(max_length=200)),
                ("before", models.JSONField()),
                ("after", models.JSONField()),
                (
                    "earlier_source",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="marketdata.import",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="marketdata.import",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="CalendarAmendment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(unique=True, verbose_name="date")),
                ("trading", models.BooleanField(verbose_name="trading day")),
                ("reason", models.CharField(max_length=200, verbose_name="reason")),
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
            name="Issuer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=120, unique=True, verbose_name="code")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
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
            name="Instrument",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40, unique=True, verbose_name="code")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("share", "Share"),
                            ("depositary_receipt", "Depositary receipt"),
                            ("fund_unit", "Fund unit"),
                            ("bond", "Bond"),
                            ("repo_basket", "Repo basket"),
                            ("clearing_certificate", "Clearing certificate"),
                            ("currency", "Currency"),
                            ("cross_pair", "Cross pair"),
                            ("fx_spot", "FX spot instrument"),
                            ("fx_swap", "FX swap instrument"),
                            ("index", "Index"),
                            ("future", "Future"),
                        ],
                        max_length=24,
                        verbose_name="kind",
                    ),
                ),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                ("isin", models.CharField(blank=True, db_index=True, max_length=12, verbose_name="ISIN")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                ("lot_size", models.PositiveIntegerField(default=1, verbose_name="lot size")),
                ("listed_on", models.DateField(blank=True, null=True, verbose_name="listed on")),
                ("delisted_on", models.DateField(blank=True, null=True, verbose_name="delisted on")),
                (
                    "initiator_price",
                    models.FloatField(blank=True, null=True, verbose_name="listing initiator's price"),
                ),
                ("closes_at", models.TimeField(blank=True, null=True, verbose_name="end of trading")),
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
                (
                    "underlying",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="derived",
                        to="marketdata.instrument",
                        verbose_name="underlying",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="instruments",
                        to="marketdata.issuer",
                        verbose_name="issuer",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RememberedColumn",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("header", models.CharField(max_length=200)),
                ("column", models.CharField(max_length=40)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("kind", "header"), name="one_column_per_header")
                ],
            },
        ),
        migrations.CreateModel(
            name="ExternalQuote",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("bid", models.FloatField(null=True, verbose_name="bid")),
                ("ask", models.FloatField(null=True, verbose_name="ask")),
                ("last", models.FloatField(null=True, verbose_name="last price")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                ("dirty", models.BooleanField(default=False, verbose_name="dirty price")),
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
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="external_quotes",
                        to="marketdata.instrument",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("date", "instrument"), name="one_external_quote_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Deal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("number", models.CharField(max_length=40, verbose_name="number")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                ("time", models.DateTimeField(verbose_name="time")),
                ("price", models.FloatField(verbose_name="price")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("amount", models.FloatField(null=True, verbose_name="amount")),
                ("settles_on", models.DateField(verbose_name="settlement date")),
                (
                    "mode",
                    models.CharField(
                        choices=[("open", "Open market"), ("negotiated", "Negotiated"), ("swap", "Swap")],
                        default="open",
                        max_length=12,
                        verbose_name="mode",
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
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="marketdata.instrument",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "indexes": [models.Index(fields=["instrument", "date"], name="deals_of_instrument")],
                "constraints": [
                    models.UniqueConstraint(fields=("date", "instrument", "number"), name="one_deal_a_number")
                ],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("number", models.CharField(max_length=40, verbose_name="number")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")], max_length=4, verbose_name="side"
                    ),
                ),
                ("placed_at", models.DateTimeField(verbose_name="placed")),
                ("removed_at", models.DateTimeField(null=True, verbose_name="removed")),
                ("price", models.FloatField(verbose_name="price")),
                ("quantity", models.FloatField(verbose_name="quantity")),
                ("amount", models.FloatField(null=True, verbose_name="amount")),
                ("settles_on", models.DateField(verbose_name="settlement date")),
                (
                    "mode",
                    models.CharField(
                        choices=[("open", "Open market"), ("negotiated", "Negotiated"), ("swap", "Swap")],
                        default="open",
                        max_length=12,
                        verbose_name="mode",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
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
                "indexes": [models.Index(fields=["instrument", "date"], name="orders_of_instrument")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("date", "instrument", "number"), name="one_order_a_number"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("price", models.FloatField(null=True, verbose_name="price")),
                ("yield_rate", models.FloatField(null=True, verbose_name="yield")),
                ("amount", models.FloatField(verbose_name="amount")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placements",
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
                    models.UniqueConstraint(fields=("date", "instrument"), name="one_placement_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Price",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("venue", models.CharField(default="KASE", max_length=20, verbose_name="venue")),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("price", models.FloatField(verbose_name="price")),
                ("high", models.FloatField(null=True, verbose_name="high")),
                ("low", models.FloatField(null=True, verbose_name="low")),
                ("quantity", models.FloatField(null=True, verbose_name="quantity")),
                ("turnover", models.FloatField(null=True, verbose_name="turnover")),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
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
                "indexes": [
                    models.Index(
                        condition=models.Q(("venue", "KASE"), _negated=True),
                        fields=["venue", "instrument", "date"],
                        name="prices_of_other_venues",
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("instrument", "venue", "date"), name="one_price_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="ReferenceValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "series",
                    models.CharField(
                        choices=[
                            ("official_rate", "Official exchange rate"),
                            ("base_rate", "Base rate"),
                            ("overnight", "Overnight rate"),
                            ("tci", "TONIA compounded index (TCI)"),
                            ("inflation", "Twelve-month inflation"),
                            ("note_yield", "Yield of 3-month National Bank notes"),
                            ("mci", "Monthly calculation index (MCI)"),
                            ("swap_1d", "SWAP-1D indicator"),
                            ("swap_2d", "SWAP-2D indicator"),
                        ],
                        max_length=16,
                        verbose_name="series",
                    ),
                ),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                ("date", models.DateField(verbose_name="date")),
                ("value", models.FloatField(verbose_name="value")),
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
                        fields=("series", "currency", "date"), name="one_reference_value_a_day"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RepoDeal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("number", models.CharField(max_length=40, verbose_name="number")),
                ("currency", models.CharField(default="KZT", max_length=3, verbose_name="currency")),
                ("time", models.DateTimeField(verbose_name="time")),
                ("opens_on", models.DateField(verbose_name="opening date")),
                ("closes_on", models.DateField(verbose_name="closing date")),
                ("rate", models.FloatField(verbose_name="rate")),
                ("amount", models.FloatField(verbose_name="amount")),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("auction", "Auction"),
                            ("negotiated", "Negotiated"),
                            ("nbk_basket", "National Bank's basket"),
                        ],
                        default="auction",
                        max_length=12,
                        verbose_name="mode",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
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
                "indexes": [models.Index(fields=["instrument", "date"], name="repodeals_of_instrument")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("date", "instrument", "number"), name="one_repodeal_a_number"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="RiskClass",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="effective from")),
                ("risk_class", models.CharField(max_length=20, verbose_name="risk class")),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="risk_classes",
                        to="marketdata.issuer",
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
                    models.UniqueConstraint(fields=("issuer", "effective_from"), name="one_risk_class_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Split",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="first day at the new price")),
                ("ratio", models.FloatField(verbose_name="new units for one old")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="splits",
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
                    models.UniqueConstraint(fields=("instrument", "date"), name="one_split_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="TPlusChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("effective_from", models.DateField(verbose_name="effective from")),
                ("t_plus", models.BooleanField(verbose_name="in the T+ list")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="t_plus_changes",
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
                        fields=("instrument", "effective_from"), name="one_t_plus_change_a_day"
                    )
                ],
            },
        ),
    ]
