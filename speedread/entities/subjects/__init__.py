"""What an article is about."""

from speedread.entities.subjects._ranking import rank_subjects

__all__ = ["rank_subjects"]
