from tests.valued import traded, valued

__all__ = ["traded", "valued"]
