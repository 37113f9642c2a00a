//! `judge report --html`, in a real browser.

use crate::harness::{Site, has};
use crate::reporting::{printing, two_halves};
use crate::support::SUM;
use serde_json::{Value, json};
use std::process::Command;

pub const HOSTILE: &str = "</script><img src=x onerror=document.title=1337>";

/// Opens a copy of the page, runs `script` in it, and returns what that returns.
pub fn in_browser(site: &Site, width: u32, script: &str) -> Value {
    let page = site.read("page.html");
    let nonce = page
        .split("<script nonce=\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let helpers = "const all = (query) => [...document.querySelectorAll(query)], texts = (query) => all(query).map((each) => each.textContent);
        const settled = () => new Promise((done) => addEventListener('hashchange', () => setTimeout(done), { once: true }));";
    let finish = "(result) => document.documentElement.replaceChildren('RESULT' + encodeURIComponent(JSON.stringify(result)) + 'RESULT')";
    let probe = format!(
        "<script nonce=\"{nonce}\">(async () => {{ {helpers} {script} }})().catch(String).then({finish});</script></body>"
    );
    site.write("probed.html", page.replace("</body>", &probe));
    let mut browser = Command::new("chromium");
    browser.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync".split(' '));
    browser.args(
        rustix::process::geteuid()
            .is_root()
            .then_some("--no-sandbox"),
    );
    browser.args([
        format!("--user-data-dir={}", site.path("browser").display()),
        format!("--window-size={width},900"),
    ]);
    let output = browser
        .args(["--virtual-time-budget=5000", "--dump-dom"])
        .arg(site.path("probed.html"))
        .output()
        .unwrap();
    let dom = String::from_utf8(output.stdout).unwrap();
    let mut pieces = dom
        .split("RESULT")
        .nth(1)
        .unwrap_or_else(|| panic!("{dom}"))
        .split('%');
    let mut bytes = Vec::from(pieces.next().unwrap());
    pieces.for_each(|piece| {
        bytes.extend(
            [u8::from_str_radix(&piece[..2], 16).unwrap()]
                .iter()
                .chain(&piece.as_bytes()[2..]),
        )
    });
    serde_json::from_slice(&bytes).unwrap()
}

fn graded_class() -> Option<Site> {
    let site = has(&["gcc", "chromium"]).then(Site::new)?;
    two_halves(&site, ".");
    site.write("draw.c", printing("a picture")).edit(
        "problem.toml",
        "time_limit",
        &format!("title = \"{HOSTILE}\"\nvisualizer = \"draw.c\"\ntime_limit"),
    );
    site.write("class/<b>x/loud.c", printing(HOSTILE))
        .write("class/IŞIK/right.c", SUM)
        .write("class/half/three.c", printing("3"))
        .write("class/half/broken.c", "int main( {");
    site.judge("run class").exits(1);
    site.judge("report --html page.html").exits(0);
    Some(site)
}

#[test]
fn the_scoreboard_sorts_and_filters_and_each_solution_has_a_view() {
    let Some(site) = graded_class() else { return };
    let script = "const names = () => texts('#scoreboard tbody a').map((path) => path.split('/')[2]), seen = { first: names() };
        all('thead button')[0].click(); seen.byName = names();
        const filter = all('input')[0]; filter.value = 'isik'; filter.dispatchEvent(new Event('input')); seen.filtered = names();
        filter.value = ''; all('select')[0].value = 'CE'; all('select')[0].dispatchEvent(new Event('change'));
        all('#scoreboard tbody a')[0].click(); await settled(); seen.compiler = texts('#solution pre')[0].includes('broken.c:1');
        dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape' })); await settled(); seen.focus = document.activeElement.textContent;
        location.hash = '4'; await settled();
        seen.view = [texts('#solution h3'), texts('pre .good')[0], all('circle.passed').length, all('path.failed').length, texts('pre').includes('a picture')];
        seen.marks = texts('#solution tbody .mark').slice(0, 2);
        const background = () => getComputedStyle(document.body).backgroundColor, before = background();
        all('#theme')[0].click(); seen.themes = before !== background();
        return seen;";
    let cards = [
        "Subtasks",
        "First failing test: b (subtask 2)",
        "Against the limits",
        "Tests",
        "Source",
    ];
    let expected = json!({
        "first": ["right.c", "three.c", "loud.c", "broken.c"], "byName": ["loud.c", "broken.c", "three.c", "right.c"], "filtered": ["right.c"],
        "compiler": true, "focus": "class/half/broken.c", "view": [cards, "- 10", 2, 2, true], "marks": ["✓ AC", "✗ WA"], "themes": true,
    });
    assert_eq!(in_browser(&site, 1200, script), expected);
}

#[test]
fn users_text_stays_text_and_a_narrow_screen_does_not_scroll_sideways() {
    let Some(site) = graded_class() else { return };
    let script = "const fits = () => document.documentElement.scrollWidth <= innerWidth, board = fits();
        location.hash = '1'; await settled();
        return [texts('h1')[0], texts('h2')[0], texts('pre .bad')[0], all('img, main b:not(th b), [src], link').length, board, fits()];";
    assert_eq!(
        in_browser(&site, 390, script),
        json!([
            HOSTILE,
            "class/<b>x/loud.c",
            format!("+ {HOSTILE}"),
            0,
            true,
            true
        ])
    );
}

#[test]
fn five_hundred_solutions_are_all_listed_and_only_our_own_page_is_replaced() {
    let Some(site) = graded_class() else { return };
    let mut report = site.judge("report --json").json();
    let copy = |number: usize| {
        let mut solution = report["solutions"][number % 4].clone();
        (solution["path"], solution["location"]) =
            (json!(format!("{number}.c")), json!(format!("{number}.c")));
        solution
    };
    report["solutions"] = (0..500).map(copy).collect();
    site.write("many.json", report.to_string())
        .judge("report many.json --html page.html")
        .exits(0);
    assert_eq!(
        in_browser(
            &site,
            1200,
            "return [all('#scoreboard tbody a').length, all('#solution *').length];"
        ),
        json!([500, 0])
    );
    site.write("mine.html", "<p>mine")
        .judge("report --html mine.html")
        .exits(2)
        .says("not a page that judge wrote");
    assert_eq!(site.read("mine.html"), "<p>mine");
}
