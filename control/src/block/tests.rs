//! Power-up with retained outputs, which a bench cannot be given from outside the crate.
//! All other behaviour is tested in `tests/blocks`.

use super::Spec;
use crate::program::Bench;

type Values<'a> = &'a [(&'a str, f64)];

/// Checks the first scan of a block whose outputs hold `retained`: with RET high, then with RET low.
#[track_caller]
fn check(name: &str, inputs: Values, retained: Values, kept: Values, forgotten: Values) {
    let spec = Spec::find(name).unwrap();
    let mut outputs = spec.outputs.to_vec();
    for (pin, value) in retained {
        outputs[spec.output(pin).unwrap()].default = *value;
    }
    let spec = Spec { outputs: outputs.leak(), ..*spec };
    for (ret, expected) in [(1.0, kept), (0.0, forgotten)] {
        let mut bench = Bench::new(&spec, 0.01);
        for (pin, value) in inputs.iter().chain(&[("RET", ret)]) {
            bench.set_input(spec.input(pin).unwrap(), *value);
        }
        bench.scan();
        for (pin, value) in expected {
            assert_eq!(bench.output(spec.output(pin).unwrap()), *value, "{pin} with RET = {ret}");
        }
    }
}

#[test]
fn balance_retains_its_offset() {
    check("BALANCE", &[("REF", 100.0)], &[("DIF", 30.0)], &[("OUT", 70.0)], &[("OUT", 100.0)]);
}

#[test]
fn setpoint_retains_a_ratio_or_an_offset() {
    let (dif, untrimmed) = (&[("DIF", 1.5)], &[("OUT", 100.0)]);
    check("SETPOINT", &[("REF", 100.0), ("UP", 1.0)], dif, &[("OUT", 150.0)], untrimmed);
    check("SETPOINT", &[("REF", 100.0), ("ABS", 1.0)], dif, &[("OUT", 101.5)], untrimmed);
    check("SETPOINT", &[("REF", 100.0), ("RES", 1.0)], dif, untrimmed, untrimmed);
    check("SETPOINT", &[("REF", 100.0)], &[], untrimmed, untrimmed);
}

#[test]
fn diameters_are_retained_unless_zero() {
    let inputs = &[("IDIAM", 6.0)];
    let (retained, initial) = (&[("BIOUT", 30.0), ("UNOUT", 31.0)], &[("BIOUT", 6.0), ("UNOUT", 6.0)]);
    check("RATIO", inputs, retained, retained, initial);
    check("RATIO", inputs, &[], initial, initial);
    let (retained, initial) = (&[("DIA", 30.0)], &[("DIA", 6.0)]);
    check("TYPE 3 DIA", &[("IDIAM", 6.0), ("LENGTH", 9000.0), ("THICK", 0.1)], retained, retained, initial);
    check("TYPE 3 DIA", inputs, &[], initial, initial);
}

#[test]
fn timer_retains_its_count() {
    let inputs = &[("CNT", 10.0), ("REF", 1.0)];
    check("TIMER", inputs, &[("VAL", 9.0)], &[("VAL", 10.0), ("SET", 1.0)], &[("VAL", 1.0), ("SET", 0.0)]);
}

#[test]
fn snapavg_retains_its_totals() {
    let retained = &[("TTL", 60.0), ("CNT", 4.0)];
    check("SNAPAVG", &[], retained, &[("OUT", 15.0), ("CNT", 4.0)], &[("OUT", 0.0), ("CNT", 0.0)]);
}
