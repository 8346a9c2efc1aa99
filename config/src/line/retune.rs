//! The settings that follow from the web.

use super::derived;
use super::model::{Machine, Web};
use super::tuning::Tuning;
use super::web::WEB_KEYS;
use crate::directory::Directory;

/// The calibrations that change with the web.
const FOLLOWING: [&str; 8] = [
    "speed_lead",
    "rest_share",
    "take_up_speed",
    "web_stiffness",
    "tension_bandwidth",
    "dancer_bandwidth",
    "caliper",
    "web_inertia",
];

/// Every setting that depends on the web, by its full name, with the value that suits `web`.
///
/// Names that start with `plant.` put that web into a simulated plant.
pub(crate) fn web_settings(machine: &Machine, mut web: Web) -> Vec<(String, f64)> {
    let machine = Machine { web, ..machine.clone() };
    let tuning = Tuning::of(&machine);
    let mut settings = Vec::new();
    for drive in machine.drives() {
        let derived = derived::of(&machine, &tuning, &drive).into_iter().map(|it| (it.name, it.value));
        let own = derived.filter(|(name, _)| FOLLOWING.contains(name));
        let own = own.chain([("speed_bandwidth", tuning.speed_bandwidth)]);
        settings.extend(own.map(|(name, value)| (format!("{}.{name}", drive.name), value)));
    }
    let of_plant =
        WEB_KEYS.map(|key| (format!("{}.web.{}", Directory::PLANT, key.name), *(key.field)(&mut web)));
    settings.extend(of_plant);
    settings
}
