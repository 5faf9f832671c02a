import re
from html import unescape

from tests.web.console import Console


def test_every_link_of_a_family_leads_somewhere(family):
    desk = family.desk
    family.parent()
    desk.load("rates", "date,name,rate\n2024-01-02,R,3%")
    desk.load("levels", "date,level\n2023-12-28,980\n2023-12-29,990", "--index", "X")
    family.derive("D", 'index = "X"; exposure = 2; rate = "R"')
    desk.run("publish", "--through", "2024-01-03")
    desk.correct("levels", "date,level\n2023-12-28,981", "--index", "X")
    desk.correct("prices", "date,security,close\n2024-01-03,A,110")
    pages, paths = {}, ["/indices/D", "/indices/X"]
    with Console(desk) as console:
        for path in paths:
            answer = console.request(path)
            assert answer.status_code == 200, path
            pages[path] = answer.text if "html" in answer.headers["content-type"] else ""
            links = map(unescape, re.findall(r'href="(/[^"#]*)"', pages[path]))
            links = [link for link in links if "known_at" not in link]
            wanted = re.compile(r"/indices/D|/inputs/(rates|levels)|/indices/X/levels/2023")
            paths += [link for link in set(links) if wanted.search(link) and link not in paths]
    assert "Inherited, not verified" in pages["/indices/X"]
    assert "Inherited level" in pages["/indices/X/levels/2023-12-28?variant=PR"]
    assert (
        "/indices/X/levels/2024-01-03?variant=PR"
        in pages["/indices/D/levels/2024-01-03?variant=PR"]
    )
