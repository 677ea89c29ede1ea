"""From HTML, a fragment or a whole page, to the article's text."""
