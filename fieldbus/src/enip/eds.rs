//! The electronic data sheet, from which a PLC's tools learn a device's connections.

use super::adapter::{DEVICE_TYPE, Identity, REVISION, VENDOR};
use super::{CONFIGURATION_ASSEMBLY, HEARTBEAT_POINT, INPUT_ASSEMBLY, INTERVALS, OUTPUT_ASSEMBLY};

const USUAL_INTERVAL: u32 = 20_000;
/// Of the format, so that the same device always gives the same file.
const DATE: &str = "12-21-2026";

/// The CIP type of a member of an assembly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum DataType {
    /// An unsigned number of 16 bits.
    Uint = 0xC7,
    /// A 32-bit float.
    Real = 0xCA,
    /// 16 bits.
    Word = 0xD2,
}

impl DataType {
    /// Its size in bytes.
    pub(super) fn size(self) -> usize {
        if self == Self::Real { 4 } else { 2 }
    }
}

/// One member of an assembly.
#[derive(Debug, Clone)]
pub(super) struct Member {
    /// Its name, in ASCII.
    pub(super) name: String,
    /// Its unit; empty for none.
    pub(super) unit: String,
    /// Its type.
    pub(super) data_type: DataType,
}

/// The data sheet of a device whose assemblies have these members.
pub(super) fn data_sheet(identity: &Identity, inputs: &[Member], outputs: &[Member]) -> String {
    let (Identity { product_code, product_name, .. }, [major, minor]) = (identity, REVISION);
    let (name, (least, most)) = (quoted(product_name), INTERVALS.into_inner());
    let mut text = format!(
        "[File]
    DescText = {name};
    CreateDate = {DATE};
    CreateTime = 00:00:00;
    Revision = {major}.{minor};

[Device]
    VendCode = {VENDOR};
    VendName = \"Lineshaft\";
    ProdType = {DEVICE_TYPE};
    ProdTypeStr = \"Generic Device\";
    ProdCode = {product_code};
    MajRev = {major};
    MinRev = {minor};
    ProdName = {name};
    Catalog = {name};

[Device Classification]
    Class1 = EtherNetIP;

[Params]
    Param1 = 0,,,0x0000,0xC8,4,\"RPI\",\"us\",\"\",{least},{most},{USUAL_INTERVAL},,,,,,,,,;
"
    );
    for (number, Member { name, unit, data_type }) in (2..).zip(inputs.iter().chain(outputs)) {
        let (code, size, name, unit) = (*data_type as u8, data_type.size(), quoted(name), quoted(unit));
        text +=
            &format!("    Param{number} = 0,,,0x0000,0x{code:02X},{size},{name},{unit},\"\",,,0,,,,,,,,,;\n");
    }
    text += "\n[Assembly]\n    Object_Name = \"Assembly Object\";\n    Object_Class_Code = 0x04;\n";
    text += &assembly(INPUT_ASSEMBLY, "Inputs", inputs, 2);
    text += &assembly(OUTPUT_ASSEMBLY, "Outputs", outputs, 2 + inputs.len());
    let path = |output: u32| {
        format!("20 04 24 {CONFIGURATION_ASSEMBLY:02X} 2C {output:02X} 2C {INPUT_ASSEMBLY:02X}")
    };
    let (owner, input_only) = (path(OUTPUT_ASSEMBLY), path(HEARTBEAT_POINT));
    text += &format!(
        "
[Connection Manager]
    Object_Name = \"Connection Manager Object\";
    Object_Class_Code = 0x06;
    Connection1 =
        0x04010002,    $ class 1, cyclic, exclusive owner
        0x77440405,    $ fixed sizes, run or idle header, point to point, any priority
        Param1,,Assem{OUTPUT_ASSEMBLY},
        Param1,,Assem{INPUT_ASSEMBLY},
        ,,
        ,,
        \"Exclusive Owner\",
        \"The port must be writable.\",
        \"{owner}\";
    Connection2 =
        0x02010002,    $ class 1, cyclic, input only
        0x77440305,    $ fixed sizes, heartbeat, point to point, any priority
        Param1,0,,
        Param1,,Assem{INPUT_ASSEMBLY},
        ,,
        ,,
        \"Input Only\",
        \"\",
        \"{input_only}\";
"
    );
    text
}

/// An assembly whose members are described by the parameters from `first` on.
fn assembly(instance: u32, name: &str, members: &[Member], first: usize) -> String {
    let size: usize = members.iter().map(|member| member.data_type.size()).sum();
    let members: String = (first..)
        .zip(members)
        .map(|(number, member)| format!(",\n        {},Param{number}", 8 * member.data_type.size()))
        .collect();
    format!("    Assem{instance} = \"{name}\",\"20 04 24 {instance:02X} 30 03\",{size},0x0000,,{members};\n")
}

fn quoted(text: &str) -> String {
    let printable = |letter: char| letter == ' ' || (letter.is_ascii_graphic() && !"\"\\".contains(letter));
    format!("\"{}\"", text.replace(|letter| !printable(letter), "_"))
}
