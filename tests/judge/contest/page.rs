//! A contest's pages, in a real browser.

use super::{LONG_SUM, halves, workspace};
use crate::harness::{Site, has};
use crate::reporting::two_halves;
use crate::support::SUM;
use crate::web_page::{HOSTILE, in_browser};
use serde_json::json;

#[test]
fn two_hundred_students_open_down_to_the_source() {
    let Some(site) = has(&["gcc", "chromium"]).then(Site::new) else {
        return;
    };
    let [first, second] = halves();
    for problem in 0..6 {
        two_halves(&site, &format!("problems/p{problem}"));
        for student in (0..200).filter(|student| student % 7 != problem) {
            let source = [SUM, &first, &first, &second][if student == 13 {
                0
            } else {
                (student + problem) % 4
            }];
            site.write(&format!("class/s{student}/p{problem}.c"), source);
        }
    }
    site.write("class/s0/p0.pas", "")
        .judge("contest class --html page.html")
        .exits(1);
    let script = "const seen = { first: texts('#scoreboard h3')[0], rows: all('.ranking tbody tr').length, best: texts('.ranking tbody tr:first-child > *') };
        seen.dashes = all('.ranking td.none').length; seen.hardest = texts('.hardest b'); seen.files = texts('.attention tbody th');
        const search = all('input')[0]; search.value = 's199'; search.dispatchEvent(new Event('input'));
        all('.ranking tbody a.mark')[0].click(); await settled(); seen.student = [texts('#solution h2')[0], all('#solution .work').length];
        all('#solution .work tbody a')[0].click(); await settled(); seen.solution = [texts('#solution h2')[0], texts('#solution h3').at(-1)];
        for (let step = 0; step < 2; step++) { dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape' })); await settled(); }
        seen.back = document.activeElement.textContent; seen.fits = document.documentElement.scrollWidth <= innerWidth;
        return seen;";
    let expected = json!({
        "first": "Ranking", "rows": 200, "best": ["1", "s13", "600", "100", "100", "100", "100", "100", "100"], "dashes": 172,
        "hardest": ["2", "2", "2", "2", "2", "2"], "files": ["s0/p0.pas"], "student": ["s199", 6],
        "solution": ["s199/p0.c", "Source"], "back": "s199", "fits": true,
    });
    assert_eq!(in_browser(&site, 390, script), expected);
}

#[test]
fn a_students_page_has_nothing_of_anybody_elses_and_names_stay_text() {
    let Some(site) = has(&["gcc", "chromium"]).then(workspace) else {
        return;
    };
    let crash = LONG_SUM.replace("return total", "fputs(__FILE__, stderr); return 0");
    site.write("class/<img src=x>/sums.c", format!("{crash}// {HOSTILE}"))
        .write("class/zelda/sums.c", format!("{crash}// {HOSTILE}"));
    site.write("class/zelda/towers.c", SUM)
        .write("class/zelda/zelda.pas", "");
    site.judge("contest class --html-each pages")
        .says("wrote 2 pages")
        .prints("The same program");
    let page = site.read("pages/_img src_x_.html");
    assert!(!page.contains("zelda"));
    site.write("page.html", page);
    let script = "const own = [texts('h1')[0], texts('.work .row > span')];
        all('.work tbody a')[0].click(); await settled(); return [own, texts('h2')[0], all('img, [src]').length];";
    assert_eq!(
        in_browser(&site, 1200, script),
        json!([
            ["<img src=x>", ["0/100", "No submission"]],
            "<img src=x>/sums.c",
            0
        ])
    );
    site.write("pages/zelda.html", "mine")
        .judge("contest class --html-each pages")
        .exits(2)
        .says("not a page that judge wrote");
    assert_eq!(site.read("pages/zelda.html"), "mine");
}
