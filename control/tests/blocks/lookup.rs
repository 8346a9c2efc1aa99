use crate::rig::rig;

#[test]
fn each_table_interpolates_between_its_sixteen_points() {
    let xs: [f64; 16] = std::array::from_fn(|i| 10.0 * (i + 1) as f64);
    for number in 0..4 {
        let mut lookup = rig("TABLE");
        lookup
            .table(32 * number, &xs)
            .table(32 * number + 16, &xs.map(|x| x * x))
            .put("TABLE", number as f64);
        lookup
            .check("X_IN=-5", "OUT=100")
            .check("X_IN=30", "OUT=900")
            .check("X_IN=152.5", "OUT=23275")
            .check("X_IN=999", "OUT=25600")
            .check("INP=3, GAIN=0.5", "OUT=38400");
    }
}

#[test]
fn spare_points_may_stay_at_zero() {
    rig("TABLE")
        .table(0, &[0.0, 10.0, 30.0])
        .table(16, &[1.0, 0.8, 0.4])
        .check("X_IN=0", "OUT=1")
        .check("X_IN=20", "OUT=0.6")
        .check("X_IN=50", "OUT=0.4");
    rig("TABLE")
        .table(0, &[-10.0, 0.0])
        .table(16, &[1.0, 2.0])
        .check("X_IN=-5", "OUT=1.5")
        .check("X_IN=5", "OUT=2");
    rig("TABLE").table(0, &[-10.0]).table(16, &[4.0]).check("X_IN=-5", "OUT=2").check("X_IN=5", "OUT=0");
    rig("TABLE").table(16, &[7.0]).check("X_IN=5", "OUT=7");
}

#[test]
fn equal_x_values_make_a_step() {
    rig("TABLE")
        .table(0, &[0.0, 5.0, 5.0, 9.0])
        .table(16, &[1.0, 1.0, 3.0, 7.0])
        .follows(("X_IN", "4569"), ("OUT", "1347"));
}
