use super::*;

#[test]
fn a_draw_sets_the_tension() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 5.0 * 1.0005], 200.0, 10.0);
    assert_near(spans[0].tension(), 400.10, 0.005);
}

#[test]
fn a_span_answers_in_its_length_over_its_speed() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 5.0 * 1.0005], 200.0, 0.6);
    assert_near((spans[0].tension() - 200.0) / 200.10, 0.632, 0.001);
}

#[test]
fn tension_travels_downstream_by_one_lag_a_span() {
    let mut spans = [span(), span()];
    impose(&mut spans, &[5.0; 3], 300.0, 0.6);
    assert_near(spans[0].tension(), 263.2, 0.1);
    assert_near(spans[1].tension(), 226.4, 0.1);
}

#[test]
fn a_pull_at_standstill_stretches_the_span() {
    let mut spans = [span()];
    impose(&mut spans, &[0.0, 1e-3], 200.0, 1.0);
    assert_near(spans[0].tension(), 333.42, 0.005);
}

#[test]
fn slack_grows_at_the_difference_of_the_flows_and_must_be_pulled_out_again() {
    let mut spans = [span()];
    impose(&mut spans, &[5.0, 4.95], 200.0, 1.0);
    let before = spans[0].slack();
    impose(&mut spans, &[5.0, 4.95], 200.0, 1.0);
    assert_near(spans[0].slack() - before, 47.5e-3, 0.005e-3);

    let time_to_taut = spans[0].slack() / 0.01;
    impose(&mut spans, &[0.0, 0.01], 200.0, time_to_taut - 0.01);
    assert_eq!(spans[0].tension(), 0.0);
    impose(&mut spans, &[0.0, 0.01], 200.0, 0.02);
    assert!(spans[0].tension() > 0.0);
}

#[test]
fn a_span_breaks_at_its_strength_and_stays_broken() {
    let travel_to_break = 3.0 * ((EA + 3500.0) / (EA + 200.0)).ln();
    let mut spans = [span()];
    impose(&mut spans, &[0.0, 0.01], 200.0, 0.999 * travel_to_break / 0.01);
    assert!(!spans[0].is_broken());
    impose(&mut spans, &[0.0, 0.01], 200.0, 1.0);
    assert_eq!((spans[0].is_broken(), spans[0].tension()), (true, 0.0));
}

#[test]
fn a_ripple_of_speed_makes_one_of_tension() {
    let (mut spans, mut peak) = ([span()], 0.0_f64);
    for step in 0..100_000 {
        let time = f64::from(step) * STEP;
        impose(&mut spans, &[5.0, 5.0 * (1.0 + 1e-4 * (10.0 * time).sin())], 200.0, STEP);
        peak = if time < 8.0 { 0.0 } else { peak.max(spans[0].tension() - 200.0) };
    }
    assert_near(peak, 6.58, 0.01);
}

#[test]
fn in_reverse_tension_travels_upstream() {
    // Rewound onto a roll that runs 0.05 % faster, the web of the second span is stretched in the first.
    let mut spans = [span(), span()];
    impose(&mut spans, &[-5.0 * 1.0005, -5.0, -5.0], 0.0, 10.0);
    assert_near(spans[0].tension(), 400.10, 0.005);
    assert_near(spans[1].tension(), 200.0, 0.005);
}

#[test]
fn a_softer_span_has_less_tension_at_the_same_strain_and_follows_a_swing_of_its_modulus() {
    let mut spans = [span(), taut(&line::Span { modulus: 0.6, ..PLAIN }, &WEB)];
    impose(&mut spans, &[5.0; 3], 200.0, 1.0);
    assert_near(spans[1].tension(), 120.0, 1e-3);

    spans[1].refit(&WEB, line::Mismatch { modulus_swing: 0.1, modulus_period: 8.0, ..Default::default() });
    spans[1].swing(2.0);
    impose(&mut spans, &[5.0; 3], 200.0, STEP);
    assert_near(spans[1].tension(), 132.0, 1e-3);
}

fn with_idler(drag: f64) -> [Span; 1] {
    let idlers = Some(line::Idlers { count: 1, mass: 5.0, drag });
    [taut(&line::Span { length: 6.0, idlers, ..PLAIN }, &Web { damping: 0.2e-3, ..WEB })]
}

#[test]
fn an_idler_bounces_between_two_spans() {
    let mut spans = with_idler(0.0);
    spans[0].idlers[0] = 5.001;
    let (frequency, damping) = ringing(0.3, || {
        impose(&mut spans, &[5.0; 2], 200.0, STEP);
        spans[0].idlers[0] - 5.0
    });
    assert_near(frequency, 231.0, 0.5);
    assert_near(damping, 0.0285, 0.0003);
}

#[test]
fn an_idlers_drag_parts_the_tensions_on_its_two_sides() {
    let mut spans = with_idler(7.0);
    spans[0].idlers[0] = 5.0;
    impose(&mut spans, &[5.0; 2], 200.0, 10.0);
    assert_near(spans[0].last().tension() - spans[0].first().tension(), 7.0, 1e-6);
}

/// The tensions on the two sides of a roll, once the outlet has run 1 % fast for a while.
fn slipping(grip: Grip) -> [f64; 2] {
    let mut spans = [span(), span()];
    for _ in 0..2000 {
        impose(&mut spans, &[5.0, 5.0, 5.05], 200.0, STEP);
        let [behind, ahead] = &mut spans;
        super::span::slip(behind, ahead, grip, STEP);
    }
    spans.map(|span| span.tension())
}

#[test]
fn a_roll_holds_what_its_wrap_and_its_nip_allow() {
    let traction = |keys: &str| {
        let machine =
            machine(&format!("inertia = \"1 kg*m2\", motor = {AC}, traction = {{ friction = 0.3, {keys} }}"));
        roll(&machine, 0)
    };
    let [low, high] = slipping(traction(r#"wrap = "180 deg""#).grip().unwrap());
    assert_near(200.0 * high / low, 513.27, 0.005);

    let mut nip = traction(r#"wrap = "0 deg", nip_load = "500 N""#);
    let [low, high] = slipping(nip.grip().unwrap());
    assert_near(high - low, 150.0, 0.005);
    nip.load.nip_lifted = true;
    (0..360).for_each(|_| nip.stroke());
    let [low, high] = slipping(nip.grip().unwrap());
    assert_near(high - low, 0.0, 0.005);
}

#[test]
fn a_roll_that_spins_under_a_slack_web_puts_no_tension_into_it() {
    let mut spans = [(); 2].map(|()| Span::threaded(&PLAIN, &Web { damping: 0.5e-3, ..WEB }, true));
    for speed in [-5.0, 5.0] {
        for _ in 0..1000 {
            impose(&mut spans, &[0.0, speed, 0.0], 0.0, STEP);
            let [behind, ahead] = &mut spans;
            let slip = crate::physics::span::slip(behind, ahead, Grip { capstan: 2.5, nip: 0.0 }, STEP);
            assert_near(slip, -speed, 0.01);
            assert!(behind.tension() < 1.0 && ahead.tension() < 1.0);
        }
    }
}

/// A span of 3 m in all, with a dancer of 20 kg in the middle of its 0.2 m of travel.
fn with_dancer(strands: f64, damping: f64) -> [Span; 1] {
    let dancer =
        line::Dancer { travel: 0.2, strands, mass: 20.0, friction: 0.0, damping: 0.0, position: 0.5 };
    let data = line::Span { length: 3.0 - dancer.storage() / 2.0, dancer: Some(dancer), ..PLAIN };
    [taut(&data, &Web { damping, ..WEB })]
}

fn place([span]: &[Span; 1]) -> f64 {
    0.2 * span.dancer.as_ref().unwrap().position()
}

#[test]
fn a_dancer_or_an_accumulator_drifts_at_its_load_and_stops_at_its_ends() {
    for (strands, drift) in [(2.0, 5e-3), (8.0, 1.25e-3)] {
        let mut spans = with_dancer(strands, 0.5e-3);
        impose(&mut spans, &[5.01, 5.0], 200.0, 3.0);
        let before = place(&spans);
        impose(&mut spans, &[5.01, 5.0], 200.0, 1.0);
        assert_near(place(&spans) - before, drift, 1e-6);
        assert_near(spans[0].tension(), 200.0, 0.001);

        impose(&mut spans, &[5.5, 5.0], 200.0, 3.0);
        assert_eq!((place(&spans), spans[0].tension()), (0.2, 0.0));
        impose(&mut spans, &[5.0, 5.5], 200.0, 8.0);
        assert!(spans[0].is_broken());
    }
}

#[test]
fn a_dancer_bounces_on_its_web() {
    let mut spans = with_dancer(2.0, 0.0);
    impose(&mut spans, &[0.0, 0.1], 200.0, STEP);
    let (frequency, _) = ringing(1.0, || {
        impose(&mut spans, &[0.0; 2], 200.0, STEP);
        spans[0].tension() - 200.0
    });
    assert_near(frequency, 163.3, 0.2);
}
