from tests.articles.web.sites import site

__all__ = ["site"]
