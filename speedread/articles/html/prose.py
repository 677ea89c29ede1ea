"""What a block's own text suggests that it is."""

import re

from speedread.articles.html.blocks import Block

HEADINGS = frozenset(("h1", "h2", "h3", "h4", "h5", "h6"))
TEXT_TAGS = frozenset(("p", "li", "td", "th", "dd", "dt", "blockquote", "pre", *HEADINGS))
# A block counts for the element around it by its length, less this. Labels so count against it.
LABEL_CHARACTERS = 25

_SENTENCE_END = re.compile(r"""[.!?…:。！？।؟]["'”’“«»)\]」]*\Z""")
_NOT_LETTERS = re.compile(r"[\W_]+")
_OPENING_LETTERS = 40
_LONGEST_NOTICE = 400
# The words of a site speaking of itself, in the bundled languages. A story may use them too.
_SELF_REFERENCE = re.compile(
    r"cookie|javascript|newsletter|nieuwsbrief|privacy (?:policy|notice)|datenschutz|your browser"
    r"|subscri(?:be|ption)|suscr[ií]b|abonn|abbona|extern\w+ (?:inhalt|content)|getty images|©"
)
# What is never the story, even among its paragraphs.
_NOTICE = re.compile(
    r"""\W{0,3}(?: (?:additional\ )?(?:reporting|writing|editing)\ by\b
                 | copyright\ (?:©|\(c\)|\d{4}) | follow\ (?:us|@) | like\ us\ on | click\ here
                 | (?:photo|photograph|image|picture|foto|bild)(?:\ credit)?:
                 | advertisement\Z | anzeige\Z | publicidad\Z | pubblicità\Z | advertentie\Z )
      | ©""",
    re.VERBOSE,
)
# These two are notices only with a link to follow.
_POINTER = re.compile(
    r"""\W{0,3}(?: related | read\ (?:more|also|next) | also\ read | see\ (?:also|more) | more
                 | watch | mehr\ zum\ thema | auch\ interessant | lesen\ sie | le[ae]\ también
                 | leer\ más | te\ puede\ interesar | leggi\ anche | lees\ (?:ook|meer) )
        \b[\w ]{0,12}\s*[:|>»]""",
    re.VERBOSE,
)
_INVITATION = re.compile(
    r"""(?:\A\W{0,3}|[.!?]\ )(?: sign\ up\ (?:for|to|here|now) | subscribe\ (?:to|here|now|for)
                              | download\ (?:the|our)\b.{0,40}\bapp | join\ our
                              | follow\ .{0,60}\bon\ (?:twitter|x|facebook|instagram) )\b
      | \b(?:our|unseren|nuestra|nostra|onze)\b.{0,40}(?:newsletter|nieuwsbrief)""",
    re.VERBOSE,
)
_OTHER_STORIES = re.compile(
    r"""(?: related | more\ (?:news|stories|articles|from|on|in|like) | most\ (?:read|popular)
          | read\ (?:more|next|also) | you\ (?:may|might)\ (?:also\ )?(?:like|be\ interested)
          | recommended | latest\ (?:news|stories) | trending | about\ the\ author | comments
          | mehr\ (?:zum\ thema|aus) | weitere\ (?:artikel|nachrichten) | auch\ interessant
          | das\ könnte\ sie | más\ noticias | noticias\ relacionadas | te\ puede\ interesar
          | leggi\ anche | articoli\ correlati | altre\ notizie | lees\ (?:ook|meer) | meer\ nieuws
        )\b""",
    re.VERBOSE,
)
_CONSENT_WORDS = [
    re.compile(r"\b(?:we|our|wir|unser\w*|nuestr\w+|utilizamos|nostr\w|utilizziamo|wij|onze)\b"),
    re.compile(r"\bcookies\b|\bpartner"),
    re.compile(
        r"cookie|your device|ihrem (?:end)?gerät|tu dispositivo|tuo dispositivo|uw apparaat"
    ),
]


def weight(block: Block) -> int:
    """Say how much `block` speaks for an element around it being the story."""
    if is_link(block):
        return -len(block.text)
    is_cell = block.box.tag in ("td", "th", "li", "p")
    return max(len(block.text) - block.linked - LABEL_CHARACTERS, 0 if is_cell else -10)


def is_link(block: Block) -> bool:
    if block.linked <= 0.75 * len(block.text):
        return False
    # A sentence of the story may be nearly all link, but its full stop is then outside.
    return not (block.box.tag == "p" and block.text[-1] == "." and block.linked < len(block.text))


def is_sentence(block: Block) -> bool:
    return len(block.text) > LABEL_CHARACTERS and bool(_SENTENCE_END.search(block.text[-6:]))


def is_quoted(block: Block) -> bool:
    return any(each.tag == "blockquote" for each in block.box.lineage(3))


def speaks_of_site(block: Block) -> bool:
    return len(block.text) < _LONGEST_NOTICE and bool(_SELF_REFERENCE.search(block.text.lower()))


def asks_consent(block: Block) -> bool:
    text = block.text.lower()
    may_ask = "cookie" in text or "partner" in text
    return may_ask and all(words.search(text) for words in _CONSENT_WORDS)


def heads_other_stories(block: Block) -> bool:
    is_label = len(block.text) <= 2 * LABEL_CHARACTERS and block.text[-1] != "."
    return is_label and bool(_OTHER_STORIES.match(block.text.lower()))


def is_notice(block: Block) -> bool:
    if len(block.text) > _LONGEST_NOTICE or "\n" in block.text:
        return False
    text = block.text.lower()
    is_invitation = block.linked and (_POINTER.match(text) or _INVITATION.search(text))
    return bool(is_invitation or _NOTICE.match(text))


def letters(text: str) -> str:
    """Reduce a text so that two copies are equal whatever their spaces and quotation marks."""
    return _NOT_LETTERS.sub("", text).lower()


def opening(text: str) -> str:
    return letters(text[: 3 * _OPENING_LETTERS])[:_OPENING_LETTERS]
