"""Series published by others: official rates, overnight rates, inflation and the like."""
