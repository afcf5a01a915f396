"""The Atom feed: decisions' notices, and each market's days. A corrected day is a new entry."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.utils.feedgenerator import Atom1Feed
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from committee.decisions.queries import public_notices
from committee.disclosures.kinds import DISCLOSURE
from committee.proposals.declaring import KINDS
from core.access import public_cached
from core.display import show
from public.log.queries import entry_of, notice_checkpoint
from public.log.sources import DAYS
from public.site.publications import PUBLICATIONS
from riskparams.catalogue import Market
from riskparams.daily.queries import market_runs

MOST_NOTICES, MOST_DAYS = 50, 10


class News(NamedTuple):
    """Worded from codes and dates only: a proposal's title is a person's text, and is not public."""

    at: datetime
    name: str
    title: str
    summary: str
    path: str
    checkpoint: str | None = None


def notices(most: int) -> Iterator[News]:
    for notice in public_notices()[:most]:
        number = notice.decision.number
        summary = (
            _("Decision %(number)s")
            if notice.kind == DISCLOSURE.name
            else _("Decision %(number)s changes values from %(day)s.")
        )
        yield News(
            notice.published_at,
            f"notice:{number}",
            f"{KINDS[notice.kind].label} · {Market(notice.market).label}",
            summary % {"number": number, "day": show(notice.effective_from)},
            notice.get_absolute_url(),
            notice_checkpoint(number),
        )


def _days() -> Iterator[News]:
    for market in Market:
        for run in market_runs(market, published=True)[:MOST_DAYS]:
            assert run.published_at is not None
            yield News(
                run.published_at,
                f"daily:{market}:{run.as_of}:{run.version}",
                f"{_('Daily figures')} · {market.label} · {show(run.as_of)}",
                _("From the trading of %(day)s, in force on %(applies_on)s.")
                % {"day": show(run.as_of), "applies_on": show(run.applies_on)},
                PUBLICATIONS[f"{market}-figures"].page(run.as_of),
                entry.checkpoint if (entry := entry_of(DAYS.kind, run.pk)) else None,
            )


class _Feed(Atom1Feed):
    """An entry's content is its signed checkpoint, so that every feed reader keeps one."""

    def add_item_elements(self, handler: Any, item: dict[str, Any]) -> None:
        super().add_item_elements(handler, item)
        if item["checkpoint"]:
            handler.addQuickElement("content", item["checkpoint"], {"type": "text"})


@public_cached
def atom(request: HttpRequest) -> HttpResponse:
    feed = _Feed(
        f"kaserisk: {_('Latest publications')}",
        request.build_absolute_uri("/"),
        "",
        language=get_language(),
        author_name="kaserisk",
        feed_url=request.build_absolute_uri(request.path),
    )
    for news in sorted([*notices(MOST_NOTICES), *_days()], reverse=True):
        link, name = request.build_absolute_uri(news.path), f"urn:kaserisk:{news.name}"
        feed.add_item(
            news.title,
            link,
            news.summary,
            unique_id=name,
            pubdate=news.at,
            updateddate=news.at,
            checkpoint=news.checkpoint,
        )
    return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)
