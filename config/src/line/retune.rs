//! The settings that follow from the web.

use super::model::{Machine, Web};
use super::tuning::Tuning;

/// Every setting that depends on the web, by its full name, with the value that suits `web`.
///
/// Names that start with `plant.` put that web into a simulated plant.
pub fn web_settings(machine: &Machine, web: Web) -> Vec<(String, f64)> {
    let machine = Machine { web, ..machine.clone() };
    let tuning = Tuning::of(&machine);
    let mut settings = Vec::new();
    for (position, section) in machine.sections.iter().enumerate() {
        let mut own = vec![("speed_bandwidth", tuning.speed_bandwidth), ("rest_share", tuning.rest_share)];
        if machine.held_span(position).is_some() {
            own.extend([("web_stiffness", web.stiffness()), ("tension_bandwidth", tuning.tension_bandwidth)]);
        }
        if section.build().is_some() {
            own.extend([("caliper", web.caliper), ("web_inertia", web.inertia_factor())]);
        }
        settings.extend(own.into_iter().map(|(name, value)| (format!("{}.{name}", section.name), value)));
    }
    settings
}
