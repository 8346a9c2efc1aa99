//! What `lineshaft map` prints, whatever the protocol.

use lineshaft_config::{Address, Directory};
use lineshaft_control::signal::{Access, Kind};

/// One value that a client can reach.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MapRow {
    /// Which of the protocol's tables it is in, such as `register` or `coil`.
    pub table: String,
    /// Its address there, as the protocol writes it.
    pub address: String,
    /// How it travels, such as `REAL` or `UINT`.
    pub format: String,
    /// Whether a writable port takes writes to it.
    pub writable: bool,
    /// The signal's full name.
    pub signal: String,
    /// Its parameter number, if it has one.
    pub number: String,
    /// Its unit.
    pub unit: String,
    /// What its codes mean, or what may be written.
    pub values: String,
    /// One sentence of reference text.
    pub description: String,
}

/// `0 off; 1 on`, from `first` on.
pub(crate) fn codes(first: usize, names: &[impl AsRef<str>]) -> String {
    let code = |(code, name): (usize, &str)| format!("{code} {name}");
    (first..).zip(names.iter().map(AsRef::as_ref)).map(code).collect::<Vec<_>>().join("; ")
}

impl MapRow {
    /// The row of the signal `of`.
    pub fn new(
        table: &str,
        address: impl ToString,
        format: &str,
        directory: &Directory,
        of: Address,
    ) -> Self {
        let signal = directory.signal(of);
        let values = match &signal.kind {
            Kind::Choice(names) => codes(0, names),
            _ if signal.access.is_writable() => signal.allowed(),
            _ => String::new(),
        };
        let when = if signal.access == Access::Stopped { " It changes only while stopped." } else { "" };
        Self {
            table: table.to_owned(),
            address: address.to_string(),
            format: format.to_owned(),
            writable: signal.access.is_writable(),
            signal: directory.name(of),
            number: signal.number.map(|number| number.to_string()).unwrap_or_default(),
            unit: signal.unit.clone(),
            values,
            description: format!("{}{when}", signal.about),
        }
    }

    /// Writes `rows` under a header.
    pub fn write_csv(rows: &[Self], out: impl std::io::Write) -> std::io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record([
            "table",
            "address",
            "type",
            "access",
            "signal",
            "number",
            "unit",
            "values",
            "description",
        ])?;
        for Self { table, address, format, writable, signal, number, unit, values, description } in rows {
            let access = if *writable { "read-write" } else { "read" };
            let cells = [table, address, format, access, signal, number, unit, values, description];
            // A spreadsheet would run such a cell as a formula.
            let as_text = |cell: &str| {
                if cell.starts_with(['=', '+', '-', '@']) { format!(" {cell}") } else { cell.to_owned() }
            };
            csv.write_record(cells.map(as_text))?;
        }
        csv.flush()
    }
}
