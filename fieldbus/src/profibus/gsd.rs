//! The file that describes the slave to a master's configuration tool.

use super::ppo;
use super::slave::IDENT;

/// A program on a PC answers in milliseconds, where a bus chip takes microseconds.
const SLOWEST_ANSWER: f64 = 0.02;
const RATES: [(&str, f64); 6] = [
    ("9.6", 9600.0),
    ("19.2", 19_200.0),
    ("45.45", 45_450.0),
    ("93.75", 93_750.0),
    ("187.5", 187_500.0),
    ("500", 500_000.0),
];

/// The text of the AC drive's GSD file.
pub fn gsd() -> String {
    let (version, bytes) = (env!("CARGO_PKG_VERSION"), 2 * ppo::WORDS);
    let mut lines = vec![format!(
        "#Profibus_DP
GSD_Revision = 2
Vendor_Name = \"Lineshaft\"
Model_Name = \"Lineshaft AC drive\"
Revision = \"{version}\"
Ident_Number = 0x{IDENT:04X}
Protocol_Ident = 0
Station_Type = 0
FMS_supp = 0
Hardware_Release = \"none\"
Software_Release = \"{version}\"
Redundancy = 0
Repeater_Ctrl_Sig = 0
24V_Pins = 0
Freeze_Mode_supp = 1
Sync_Mode_supp = 1
Auto_Baud_supp = 0
Set_Slave_Add_supp = 0
Fail_Safe = 1
Slave_Family = 1
Min_Slave_Intervall = 100
User_Prm_Data_Len = 0
Max_Diag_Data_Len = 6
Modular_Station = 1
Modul_Offset = 0
Max_Module = 1
Max_Input_Len = {bytes}
Max_Output_Len = {bytes}
Max_Data_Len = {}",
        2 * bytes
    )];
    lines.extend(
        RATES.map(|(name, baud)| format!("{name}_supp = 1\nMaxTsdr_{name} = {:.0}", SLOWEST_ANSWER * baud)),
    );
    for (number, words) in (1..).zip(ppo::TYPES) {
        let identifiers: Vec<String> =
            ppo::identifiers(&words).iter().map(|byte| format!("0x{byte:02X}")).collect();
        lines.push(format!("Module = \"PPO {number}\" {}\nEndModule", identifiers.join(", ")));
    }
    (lines.join("\n") + "\n").replace('\n', "\r\n")
}
