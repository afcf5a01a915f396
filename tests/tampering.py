"""Changes a stored row of results, as somebody with access to the database could, packed or not."""


def save(row):
    """Store the row's changes, or add it if it has no `pk`."""
    if hasattr(row, "PACK"):
        _repack(row, [row])
    else:
        row.save()


def delete(row):
    if hasattr(row, "PACK"):
        _repack(row, [])
    else:
        type(row).objects.filter(pk=row.pk).delete()


def _repack(row, in_its_place):
    revision, slot = {"run": row.run_id, "revision": row.revision}, row.PACK.SLOT
    rows = [*(each for each in type(row).objects.filter(**revision) if each.pk != row.pk), *in_its_place]
    for model in (row.PACK, slot):
        model.objects.filter(**revision).delete()
    columns = {
        name: [row._meta.get_field(name).get_prep_value(each.serializable_value(name)) for each in rows]
        for name in ("instrument", *slot.KEYS, *slot.NUMBERS)
    }
    row.PACK.insert(columns, **revision)
