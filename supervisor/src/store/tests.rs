use super::*;

fn key(signal: &str) -> Key {
    ("pull".to_owned(), signal.to_owned())
}

fn newtons(number: f64) -> StoredValue {
    StoredValue { number, unit: "N".to_owned(), word: String::new() }
}

impl Store {
    fn put_values(&self, values: &[(Key, Option<StoredValue>)]) -> Result<Update, StoreError> {
        self.update(&Update { values: values.to_vec(), ..Update::default() })
    }
}

#[test]
fn a_record_of_version_1_has_these_bytes() {
    // The version; field 1 as a little-endian double; field 2 as one byte of text.
    let bytes = [&[1, 0x09][..], &280.0_f64.to_le_bytes(), &[0x12, 1, b'N']].concat();
    assert_eq!(record::encode(&newtons(280.0)), bytes);
    assert_eq!(record::decode(&bytes), Ok(newtons(280.0)));
    assert!(record::decode::<StoredValue>(&[&[2], &bytes[1..]].concat()).is_err());
}

#[test]
fn values_outlive_the_store_and_a_change_can_be_undone() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    store.put_values(&[(key("a"), Some(newtons(1.0)))]).unwrap();
    let changes = [(key("a"), Some(newtons(3.0))), (key("a"), None), (key("b/c"), Some(newtons(2.0)))];
    let undo = store.put_values(&changes).unwrap();
    assert_eq!(store.values().unwrap(), [(key("b/c"), newtons(2.0))]);
    store.update(&undo).unwrap();
    drop(store);
    assert_eq!(Store::open(folder.path()).unwrap().values().unwrap(), [(key("a"), newtons(1.0))]);
}

#[test]
fn each_node_keeps_its_last_16_events_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    let event =
        |node: &str, unix_millis| (node.to_owned(), StoredEvent { unix_millis, ..StoredEvent::default() });
    store.add_events(&[event("rewind", 0), event("pull", 1)]).unwrap();
    store.add_events(&(2..=20).map(|time| event("pull", time)).collect::<Vec<_>>()).unwrap();
    let expected: Vec<_> =
        std::iter::once(event("rewind", 0)).chain((5..=20).map(|time| event("pull", time))).collect();
    assert_eq!(store.events().unwrap(), expected);
}

#[test]
fn a_later_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).unwrap();
    store.db.insert(FORMAT_KEY, "2").unwrap();
    store.db.flush().unwrap();
    drop(store);
    assert!(Store::open(folder.path()).err().unwrap().to_string().contains("it has format 2"));
}

#[test]
fn damage_anywhere_is_harmless_or_reported_and_the_snapshot_brings_every_value_back() {
    let sound = tempfile::tempdir().unwrap();
    let store = Store::open(sound.path()).unwrap();
    for number in 0..20 {
        store.put_values(&[(key(&format!("signal_{number:02}")), Some(newtons(number.into())))]).unwrap();
    }
    let values = store.values().unwrap();
    let db = std::fs::read(sound.path().join("db")).unwrap();
    let used = db.iter().rposition(|byte| *byte != 0).unwrap();
    let mut reported = 0;
    for eighth in 0..8 {
        let copy = tempfile::tempdir().unwrap();
        for name in ["conf", "snapshot"] {
            std::fs::copy(sound.path().join(name), copy.path().join(name)).unwrap();
        }
        let mut damaged = db.clone();
        damaged[used * eighth / 8..][..64].fill(0x55);
        std::fs::write(copy.path().join("db"), damaged).unwrap();
        if let Err(error) = Store::open(copy.path()) {
            assert!(error.to_string().contains("lineshaft restore --state"), "{error}");
            assert_eq!(Store::rebuild(copy.path()).unwrap().0, 20);
            reported += 1;
        }
        assert_eq!(Store::open(copy.path()).unwrap().values().unwrap(), values);
    }
    assert!(reported > 0);
}
