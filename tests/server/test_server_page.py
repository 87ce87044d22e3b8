"""Goes through each view of the web page in headless Chromium, on data that tries to break out of being text."""
import json
import os
import re
import shutil
import subprocess
from urllib.parse import urlencode

from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

from serving import ServerTest
from tests.cli.programs import ENDLESS_QUERY, command, wait_until, wait_until_busy

MARKUP = '<img src=x onerror="window.broken=1"></script><script>window.broken=1</script>'
QUOTES = '" } UNION { ?item ?p ?o } # \\u0022 \\'
SCRIPT_IRI = "javascript:window.broken=1"
DATA = f"""@prefix : <http://example.org/library#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
:hostile a :Book, <{SCRIPT_IRI}> ; :title {json.dumps(MARKUP)} ; :genre {json.dumps(QUOTES)} ; :author <{SCRIPT_IRI}> ;
    <data:text/html,'&lt;b&gt;> "{"long" * 300}\\u202e\\t\\n" ; :language [ rdf:value {json.dumps(MARKUP)} ] .
<{SCRIPT_IRI}> a :Author ; :name {json.dumps(MARKUP)} .
:verne a :Author ; :name "Jules Verne" .
:annex {{ :mary a :Author ; :name "Mary Shelley" }}
""" + "".join(f""":book{i} a :Book ; :title "Voyage {i}" ; :author :verne ; :genre "{'novel' if i % 3 else 'poem'}" ;
    :language [ rdf:value "{'fr' if i % 2 else 'en'}" ] .\n""" for i in range(60))
BOOKS = "browse?" + urlencode({"class": "<http://example.org/library#Book>"})
TITLES = "SELECT ?book ?title { ?book <http://example.org/library#title> ?title } ORDER BY ?title"
WIDE, NARROW = 1280, 360


def start_chromium():
    options = ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING"})
    return Chrome(options=options, service=Service(shutil.which("chromedriver")))


class Page(ServerTest):
    data = DATA

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.browser = cls.enterClassContext(start_chromium())

    def setUp(self):
        self.resize(WIDE)

    def tearDown(self):
        """Nothing ran, became markup or a link of another scheme, broke the policy or threw."""
        self.assertIsNone(self.browser.execute_script("return window.broken"))
        self.assertEqual(self.all("main img, main script"), [])
        schemes = self.browser.execute_script("return Array.from(document.links, (link) => link.protocol)")
        self.assertLessEqual(set(schemes), {"http:", "https:"})
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["source"] != "network"], [])
        self.assertEqual(self.texts("#failure"), [])

    def resize(self, width):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})

    def until(self, condition):
        waiting = WebDriverWait(self.browser, 30, 0.02, [StaleElementReferenceException])
        return waiting.until(lambda _: condition())

    def open(self, fragment, server=None):
        self.browser.get("about:blank")
        self.browser.get(f"{(server or self.server).url}/#{fragment}")
        self.until(lambda: self.all("main > [aria-busy=false]") and not self.all("[aria-busy=true]"))

    def open_query(self, text, server=None):
        self.open("query?" + urlencode({"text": text}), server)

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def visible(self, selector):
        return self.browser.execute_script("""return Array.from(document.querySelectorAll(arguments[0]))
            .filter((element) => element.checkVisibility())
            .map((element) => [element, (element.innerText ?? element.textContent).replace(/\\s+/g, " ").trim()])""",
                                           selector)

    def texts(self, selector):
        return [text for _, text in self.visible(selector)]

    def expect(self, selector, words):
        wanted = re.compile(r"(?<!\d)" + re.escape(words)).search
        try:
            return self.until(lambda: next((found for found, text in self.visible(selector) if wanted(text)), None))
        except TimeoutException:
            self.fail(f"no {words!r} in {self.texts(selector)}; failure: {self.texts('#failure, .error')}")

    def click(self, selector, words):
        self.expect(selector, words).click()

    def press(self, *keys, holding=None):
        chain = ActionChains(self.browser)
        (chain.key_down(holding).send_keys(*keys).key_up(holding) if holding else chain.send_keys(*keys)).perform()

    def write(self, text):
        self.browser.execute_script("""const editor = document.querySelector(".CodeMirror").CodeMirror;
            editor.setValue(arguments[0]); editor.focus(); editor.execCommand("goDocEnd")""", text)

    def written(self):
        return self.browser.execute_script('return document.querySelector(".CodeMirror").CodeMirror.getValue()')

    def tab_to(self, words):
        for _ in range(80):
            self.press(Keys.TAB)
            if self.browser.switch_to.active_element.text.startswith(words):
                return
        self.fail(f"the keyboard never reaches {words!r}")

    def search(self, words):
        self.all("#words")[0].clear()
        self.all("#words")[0].send_keys(words, Keys.ENTER)

    def test_facets_narrow_with_live_counts(self):
        self.open("browse")
        self.expect(".classes li", "3 resources")
        self.click(".classes a", "Book")
        self.expect("#total", "61 resources")
        self.expect(".facet-value", "Jules Verne 60")
        self.click(".facet-value", "fr 30")
        self.click(".facet-value", "poem 10")
        self.expect("#total", "10 resources")
        self.click(".chips button", "language")
        self.expect("#total", "20 resources")
        self.browser.back()
        self.expect("#total", "10 resources")

    def test_pages_of_items_cover_each_once(self):
        self.open(BOOKS)
        titles = self.texts(".items h3")
        for page in (2, 3, 4):
            self.click(".pager button", "Next")
            self.expect(".pager", f"Page {page} of 4")
            titles += self.texts(".items h3")
        self.assertEqual(sorted(titles), sorted([MARKUP, *(f"Voyage {i}" for i in range(60))]))

    def test_hostile_values_narrow_like_any_other(self):
        self.open(BOOKS)
        self.click(".facet-value", QUOTES)
        self.expect("#total", "1 resource")
        self.click(".facet-value", MARKUP)
        self.expect(".chips", MARKUP)
        self.assertEqual(self.texts(".items h3"), [MARKUP])

    def test_keywords_are_found_with_and_without_the_text_index(self):
        indexed = self.serve()
        subprocess.run(command("saint-admin", "text-index", indexed.database), check=True, capture_output=True)
        for server, method in ((self.server, "CONTAINS"), (indexed, "urn:saint:matches")):
            self.open("browse", server)
            self.search("SHELLEY mary")
            self.expect(".items h3", "Mary Shelley")
            self.click(".behind summary", "SPARQL")
            self.expect(".behind pre", method)
            self.search(QUOTES)
            self.expect(".items h3", MARKUP)

    def test_the_sparql_behind_a_view_runs_in_the_editor(self):
        self.open(BOOKS)
        self.click(".behind summary", "SPARQL")
        self.expect(".behind h3", "Total").find_element(By.TAG_NAME, "a").click()
        self.expect("#answer td", "61")

    def test_a_resource_shows_its_links_in_and_out(self):
        self.open("resource?" + urlencode({"term": "<http://example.org/library#hostile>"}))
        self.assertEqual(self.texts("#resource h1"), [MARKUP])
        self.assertEqual(self.expect(".identity a", "web").get_attribute("href"), "http://example.org/library#hostile")
        self.expect(".links dl > div", "author").find_element(By.TAG_NAME, "button").click()
        self.expect(".identity", SCRIPT_IRI)
        self.assertEqual(self.all(".identity a"), [])
        self.click(".links:last-child a", MARKUP)
        self.expect(".links dl > div", "language").find_element(By.TAG_NAME, "button").click()
        self.expect(".identity", "blank node")
        self.expect(".links:last-child dl", f"language {MARKUP}")

    def test_many_links_in_come_a_few_at_a_time(self):
        self.open("resource?" + urlencode({"term": "<http://example.org/library#verne>"}))
        self.click(".links button", "Show more of 60")
        self.until(lambda: len(self.all(".links:last-child li")) == 60)
        self.click(".links button", "Browse these")
        self.expect("#total", "60 resources")

    def test_results_come_in_pages_and_as_downloads(self):
        self.open_query(TITLES)
        self.expect("#answer h2", "61 rows")
        self.assertEqual(self.texts("#answer td")[1], MARKUP)
        self.assertIn("SELECT", self.texts(".cm-keyword"))
        self.click("#answer .pager button", "Next")
        self.assertEqual(len(self.all("#answer tbody tr")), 11)
        self.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                     {"behavior": "allow", "downloadPath": str(self.folder)})
        self.click(".downloads a", "CSV")
        wait_until((self.folder / "answer.csv").exists)
        self.assertEqual((self.folder / "answer.csv").read_bytes(), self.server.query(TITLES, format="csv").body)

    def test_every_form_of_query_has_an_answer(self):
        for text, heading in (("ASK {}", "true"), ("DESCRIBE <http://example.org/library#verne>", "2 triples"),
                              ("SELECT ?a {}", "1 row"), ("SELECT * { ?a ?b ?c . ?d ?e ?f }", "first 10,000 rows")):
            self.open_query(text)
            self.expect("#answer h2", heading)

    def test_an_error_shows_in_its_place(self):
        self.open_query('SELECT * {\n  ?s ?p "𝄞", nowhere:thing }')
        self.assertEqual("".join(self.texts(".error-mark")), "nowhere:thing")
        self.expect(".error-note", "not declared")
        self.write("ASK {}")
        self.assertEqual(self.all(".error-note"), [])

    def test_completion_knows_the_data_and_declares_the_prefix(self):
        self.open("query")
        self.write("SELECT * { ?who a Au")
        self.press(" ", holding=Keys.CONTROL)
        self.expect(".CodeMirror-hint", "library:Author")
        self.press(Keys.ENTER, " ; library:")
        self.expect(".CodeMirror-hint", "library:genre")
        self.press("na")
        self.until(lambda: self.texts(".CodeMirror-hint") == ["library:name"])
        self.press(Keys.ENTER, " ?name }")
        self.assertEqual(self.written(), "PREFIX library: <http://example.org/library#>\n"
                                         "SELECT * { ?who a library:Author ; library:name ?name }")
        self.press(Keys.ENTER, holding=Keys.CONTROL)
        self.expect("#answer h2", "3 rows")

    def test_history_and_shared_links_bring_a_query_back(self):
        text = f"SELECT ({json.dumps(MARKUP + '&?#+%')} AS ?odd) {{}}"
        self.open_query(text)
        self.click("#share", "Share")
        self.open(self.all("#share-link")[0].get_attribute("value").partition("#")[2])
        self.assertEqual(self.texts("#answer td"), [MARKUP + "&?#+%"])
        self.write("")
        self.click("#show-history", "History")
        self.click("#history button", "?odd")
        self.assertEqual(self.written(), text)

    def test_an_update_needs_a_press_and_the_token(self):
        server = self.serve("--writable", data="", SAINT_TOKEN="secret")
        self.open("browse", server)
        self.expect("h1", "empty")
        self.open("structure", server)
        self.expect(".notice", "nothing to draw")
        self.open_query("PREFIX select: <urn:#> # SELECT\nINSERT DATA { <urn:a> a <urn:New> }", server)
        self.expect("#answer", "Read it before")
        self.click("#run", "Run")
        self.expect("#answer", "Bearer")
        self.all("#token")[0].send_keys("secret")
        self.click("#run", "Run")
        self.expect("#answer", "done")
        self.click("nav a", "Browse")
        self.expect(".classes li", "New")

    def test_stop_cancels_the_query_on_the_server(self):
        self.open("query")
        self.write(ENDLESS_QUERY)
        self.click("#run", "Run")
        wait_until_busy(self.server.process)
        self.click("#stop", "Stop")
        self.expect("#answer", "Stopped")
        wait_until(lambda: " 499 " in self.server.log())

    def test_a_plan_shows_blocks_and_pages_with_and_without_the_index(self):
        self.open_query("PREFIX : <http://example.org/library#> "
                        f"SELECT * {{ ?b :author ?a ; :title {json.dumps(MARKUP)} . ?a :name ?name }}")
        self.click("#explain", "Explain")
        self.assertRegex(self.expect(".comparison section", "Pages read").text, r"with the index\s+\d+\s+without\s+\d+")
        self.expect(".plan .blocks", "keeps")
        self.expect(".plan code", "onerror")

    def test_the_structure_is_drawn_and_leads_to_its_classes(self):
        self.open("structure")
        self.expect(".arrow-label", "author")
        self.expect(".box", "Author").send_keys(Keys.ENTER)
        self.expect(".group td", "library:name")
        self.click(".group button", "Browse Author")
        self.expect("#total", "3 resources")

    def test_the_keyboard_reaches_everything_and_keeps_its_place(self):
        self.open("browse")
        self.tab_to("Book")
        self.press(Keys.ENTER)
        self.expect("#total", "61 resources")
        self.tab_to("poem")
        self.press(Keys.ENTER)
        self.expect("#total", "20 resources")
        self.assertIn("poem", self.browser.switch_to.active_element.text)
        self.open("query")
        self.write("ASK {}")
        self.press(Keys.TAB, Keys.ENTER)
        self.expect("#answer", "true")

    def test_no_view_is_wider_than_a_narrow_screen(self):
        self.resize(NARROW)
        for fragment in ("browse", BOOKS + "&page=4", "structure", "query?" + urlencode({"text": TITLES}),
                         "resource?" + urlencode({"term": "<http://example.org/library#hostile>"})):
            with self.subTest(fragment):
                self.open(fragment)
                self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), NARROW)
