"""Users' own lists of names: reading their files, and finding the names in a text."""

from speedread.entities.lists.entity_list import EntityList

__all__ = ["EntityList"]
