"""`kaserisk calc WHAT FILE`: calculations that read a file and need no database.

Each module here whose name has no leading underscore is one WHAT. The first line of its docstring is its
help. It defines `calculate(request: Request) -> DataFrame` and, for flags of its own,
`add_arguments(parser)`.
"""

from kaserisk_site.calc._request import Prices, Request

__all__ = ["Prices", "Request"]
