"""The guard. Addresses beyond loopback are only ever judged here, never dialled."""

from contextlib import aclosing

import pytest

from speedread.articles.web.addresses import AddressGuard
from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.settings import WebSettings
from speedread.errors import SettingsError
from tests.articles.web.sites import redirect


def guard(*allowed):
    return AddressGuard(WebSettings(allowed_networks=allowed).networks())


def fetcher(*allowed):
    return aclosing(Fetcher(WebSettings(allowed_networks=allowed), 10_000))


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.1.1"),
        *("100.64.0.1", "224.0.0.1", "255.255.255.255", "192.0.0.192", "2130706433", "0x7f.1"),
        *("::", "::1", "fe80::1%eth0", "fd00::1", "fec0::1", "ff0e::1", "::10.1.2.3"),
        *("::ffff:10.1.2.3", "64:ff9b::10.1.2.3", "2002:a01:203::"),
    ],
)
def test_what_is_not_public_is_forbidden(address):
    assert not guard().permits(address)


@pytest.mark.parametrize("address", ["93.184.216.34", "2606:2800::1", "64:ff9b::93.184.216.34"])
def test_what_is_public_is_permitted(address):
    assert guard().permits(address)


def test_an_allowed_network_opens_nothing_else():
    permits = guard("10.1.0.0/16", "::1").permits
    assert all(map(permits, ("10.1.2.3", "::ffff:10.1.2.3", "::1")))
    assert not any(map(permits, ("10.2.0.1", "127.0.0.1")))
    with pytest.raises(SettingsError, match="--allowed-networks"):
        guard("intranet")


@pytest.mark.parametrize("host", ["127.0.0.1", "news.test", "[::ffff:127.0.0.1]", "2130706433"])
async def test_a_link_may_not_lead_inside_even_to_the_feeds_own_server(site, names, host):
    names.update({"news.test": ["127.0.0.1"], "2130706433": ["127.0.0.1"]})
    site.pages["/a"] = b"a"
    async with fetcher() as each:
        await each.fetch_source(site.url("/a", "news.test"))
        with pytest.raises(FetchError):
            await each.fetch_link(site.url("/a", host))
    assert site.paths == ["/a"]


@pytest.mark.parametrize("method", ["fetch_source", "fetch_link"])
@pytest.mark.parametrize("host", ["127.0.0.2", "inner.test"])
async def test_a_redirect_leads_inside_only_if_allowed(site, inner_site, names, method, host):
    names["inner.test"] = ["127.0.0.2"]
    site.pages["/a"], inner_site.pages["/b"] = redirect(inner_site.url("/b", host)), b"inside"
    async with fetcher("127.0.0.1") as each:
        with pytest.raises(FetchError, match="--allowed-networks"):
            await getattr(each, method)(site.url("/a"))
    assert inner_site.paths == []
    async with fetcher("127.0.0.0/8") as each:
        assert (await getattr(each, method)(site.url("/a"))).body == b"inside"


async def test_only_the_permitted_addresses_of_a_host_are_dialled(site, names):
    names["both.test"] = ["127.0.0.2", "127.0.0.1"]
    site.pages["/a"] = b"a"
    async with fetcher("127.0.0.1") as each:
        assert (await each.fetch_link(site.url("/a", "both.test"))).body == b"a"


async def test_a_server_cannot_come_in_by_changing_what_its_name_resolves_to(site, names):
    names["news.test"] = ["127.0.0.1"]
    async with fetcher("127.0.0.1") as each:

        def rebind(request):
            names["news.test"] = ["127.0.0.2"]
            each._connector.clear_dns_cache()
            redirect("/b")(request)

        site.pages["/a"] = rebind
        with pytest.raises(FetchError, match="--allowed-networks"):
            await each.fetch_source(site.url("/a", "news.test"))


async def test_a_proxy_is_asked_only_for_permitted_hosts(site, names, monkeypatch):
    names.update({"news.test": ["127.0.0.3"], "inner.test": ["127.0.0.3", "127.0.0.2"]})
    monkeypatch.setenv("http_proxy", site.url("", "ann:pw@127.0.0.1"))
    site.pages["http://news.test/a"] = lambda request: request.answer(
        200, request.headers["Proxy-Authorization"].encode()
    )
    async with fetcher("127.0.0.3") as each:
        assert (await each.fetch_link("http://news.test/a")).body == b"Basic YW5uOnB3"
        for host in ("inner.test", "unknown.test"):
            with pytest.raises(FetchError, match="cannot connect"):
                await each.fetch_link(f"http://{host}/a")
    assert site.paths == ["http://news.test/a"]
