//! The keys of a mill's line file.

use crate::support::{Folder, edit};
use crate::{line, line_with};

#[test]
fn the_examples_have_no_warnings() {
    for name in ["film", "paper-machine"] {
        assert!(!Folder::new().check(&line(name)).ok().contains("warning"), "{name}");
    }
}

#[test]
fn a_wrong_key_is_refused_with_its_line() {
    let motor = r#"motor = { power = "5 kW", base_speed = "1750 rpm" }"#;
    for (section, keys, cause) in [
        (
            "pull",
            r#"idlers = { count = 1.5, diameter = "0.1 m", inertia = "0.01 kg*m2" }"#,
            "not a whole number",
        ),
        ("pull", r#"dancer = { travel = "0.4 m", mass = "9 kg", position = "95 %" }"#, "10 to 90 %"),
        ("pull", r#"traction = { friction = 0.3 }"#, "`wrap`"),
        ("pull", r#"plant = { inertia_eror = "5 %" }"#, "did you mean `inertia_error`"),
        ("pull", r#"spindle = { name = "b" }"#, "only a winder"),
        ("pull", &format!(r#"helper = [{{ name = "b", share = "99 %", {motor} }}]"#), "smaller `share`"),
        ("rewind", &format!(r#"helper = [{{ name = "b", {motor} }}]"#), "a winder cannot have a `helper`"),
        ("rewind", r#"spindle = { name = "lead" }"#, "used twice"),
        ("rewind", r#"taper_law = "hyperbola""#, "did you mean `hyperbolic`"),
    ] {
        let text = line_with("rewinder", section, keys);
        let place = text.lines().position(|row| row == keys).unwrap() + 1;
        Folder::new().check(&text).says(2, &[&format!("line.toml:{place}:"), cause]);
    }
    let bare = edit(&line("rewinder"), "control = \"load-cell\"", "control = \"dancer\"");
    Folder::new().check(&bare).says(2, &["needs the key `dancer`"]);
}
