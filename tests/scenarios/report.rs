//! `--report`.

use crate::REWINDER;
use crate::support::Folder;

fn report(scenario: &str, status: i32) -> String {
    let folder = Folder::new();
    folder.test(REWINDER, scenario, &["--report", &folder.path("report.html")]).says(status, &[]);
    std::fs::read_to_string(folder.path("report.html")).unwrap()
}

fn scenario(duration: &str, peak: &str) -> String {
    format!(
        r#"duration = "{duration}"
        step = [
          {{ at = "5 s", name = "a <b>", set = {{ "pull.tension_setpoint" = "{peak}" }} }},
          {{ at = "5.01 s", set = {{ "pull.tension_setpoint" = "300 N" }} }},
        ]
        expect = [
          {{ name = "<script>'&\"", signal = "pull.tension_setpoint", near = "300 N", within = "10 %" }},
          {{ signal = "line.state", is = "off" }},
        ]"#
    )
}

/// The number in the attribute `name` of the first tag that starts with `tag`.
fn attribute(page: &str, tag: &str, name: &str) -> f64 {
    let rest = page.split_once(tag).unwrap().1.split_once(&format!(" {name}=\"")).unwrap().1;
    rest.split('"').next().unwrap().parse().unwrap()
}

#[test]
fn a_passing_report_has_bands_and_no_failure() {
    let page = report(&scenario("10 s", "320 N"), 0);
    assert!(page.contains("1 of 1 scenarios passed") && page.contains("<path class=\"band\" d=\"M"));
    assert!(!page.contains("First failure") && !page.contains("<circle"));
}

#[test]
fn a_miss_of_one_cycle_is_marked_at_its_time() {
    let page = report(&scenario("20 s", "400 N"), 1);
    assert!(page.contains("First failure, at 5.000 s"));
    let [left, width] = ["x", "width"].map(|name| attribute(&page, "<rect class=\"grid\"", name));
    assert_eq!(attribute(&page, "<circle class=\"miss\"", "cx"), left + width * 5.0 / 20.0);
}

#[test]
fn the_page_stands_alone_and_keeps_names_as_text() {
    let page = report(&scenario("10 s", "400 N"), 1);
    assert!(page.contains("&lt;script&gt;&#39;&amp;&quot;") && page.contains("a &lt;b&gt;"));
    for outside in ["<script", "<b>", "<link", "src=", "url(", "://", "NaN"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_longer_run_makes_no_larger_page() {
    let [short, long] = ["8.5 s", "136 s"].map(|duration| report(&scenario(duration, "320 N"), 0).len());
    assert!(long < short * 5 / 4, "{short} and {long} bytes");
}
