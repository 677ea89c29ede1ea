from tests.articles.web.sites import inner_site, names, site

__all__ = ["inner_site", "names", "site"]
