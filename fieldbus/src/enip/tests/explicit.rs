use super::*;

/// Class 3 with an interval of 1 s, and 100 bytes each way.
const MESSAGES: &str = "40420F00 6442 40420F00 6442 A3 03 0100 2002 2401";

#[track_caller]
fn assert_replies(cases: &[(&str, &str)]) {
    for (request, expected) in cases {
        assert_eq!(Client::new(&adapter(true)).ask(request), bytes(expected), "{request}");
    }
}

fn connected(client: &mut Client<'_>, id: &str, count: &str, message: &str) -> Answer {
    let data = format!("{count} {message}");
    client.send(0x70, &format!("00000000 0000 0200 A100 0400 {id} B100 {} {data}", length(&data)))
}

#[test]
fn the_identity_is_listed_without_a_session_by_tcp_and_by_udp() {
    let adapter = adapter(false);
    let item = "0100 0002 AF12 0A000002 0000000000000000 DCFF 2B00 0300 0101 3400 01020304 03504C53 03";
    let expected = frame(0x63, "00000000", &format!("0100 0C00 {} {item}", length(item)));
    assert_eq!(Client::stranger(&adapter).send(0x63, "").reply, expected);
    assert_eq!(adapter.answer_datagram(&frame(0x63, "00000000", ""), DEVICE).unwrap(), expected);
    assert_eq!(adapter.answer_datagram(&expected, DEVICE), None);
    assert_eq!(adapter.answer_datagram(&frame(0x65, "00000000", ""), DEVICE), None);
}

#[test]
fn handles_wrap_but_are_never_zero() {
    let adapter = adapter(false);
    assert_eq!([(); 2].map(|()| Client::new(&adapter).handle), ["ffffffff", "01000000"]);
}

#[test]
fn a_stranger_is_refused_and_hung_up_on() {
    let adapter = adapter(true);
    for (command, data, status) in
        [(0x6F, "", 0x64), (0x99, "", 0x01), (0x65, "02000000", 0x69), (0x65, "01", 0x65)]
    {
        let answer = Client::stranger(&adapter).send(command, data);
        assert_eq!((answer.reply[8], answer.refused, answer.close), (status, true, true));
    }
}

#[test]
fn a_frame_that_announces_too_much_is_refused_at_its_header() {
    let (adapter, mut header) = (adapter(true), frame(0x6F, "ffffffff", ""));
    header[2..4].fill(0xFF);
    assert_eq!((frame_length(&header[..23]), frame_length(&header)), (None, Some(24)));
    let answer = Client::new(&adapter).answer(&header);
    assert_eq!((answer.reply[8], answer.close), (0x65, true));
}

#[test]
fn paths_of_either_width_reach_an_attribute() {
    assert_replies(&[
        ("0E 03 20B1 2401 3002", "8E000000 AAAA"),
        ("0E 06 2100B100 25000100 31000200 0000", "8E000000 AAAA"),
        ("0E 03 2004 2464 3004", "8E000000 0400"),
        ("01 02 2001 2401", "81000000 DCFF 2B00 0300 0101 3400 01020304 03504C53"),
    ]);
}

#[test]
fn each_refusal_has_its_status() {
    assert_replies(&[
        ("0E 03 20B1 2401", "8E000400"),
        ("0E 02 20B1 2401", "8E000400"),
        ("0E 03 20B1 2402 3001", "8E000500"),
        ("05 02 2001 2401", "85000800"),
        ("10 03 2004 2464 3003 00000000", "90000E00"),
        ("0E 04 20B1 2401 3100F501", "8E001100"),
        ("10 03 2004 2496 3003 00", "90001300"),
        ("0E 03 2001 2401 3000", "8E001400"),
        ("10 03 2004 2496 3003 000000", "90001500"),
    ]);
}

#[test]
fn an_unconnected_send_must_end_here() {
    let send = |route| format!("52 02 2006 2401 0A05 0900 0E 03 20B1 2401 3001 FF 00 {route}");
    assert_replies(&[
        (&send("0000"), "8E000000 AA"),
        (&send("0100 0100"), "8E000000 AA"),
        (&send("0100 0103"), "D2000101 1203 0100"),
        (&send("0100 0200"), "D2000101 1103 0100"),
    ]);
}

#[test]
fn each_request_of_a_packet_gets_its_own_reply() {
    assert_replies(&[(
        "0A 02 2002 2401 0200 0600 0E00 0E0320B124013002 0E0320B224013002",
        "8A001E00 0200 0600 0C00 8E000000AAAA 8E000500",
    )]);
}

#[test]
fn a_pccc_reply_returns_the_requestor() {
    assert_replies(&[(
        "4B 02 2067 2401 07 0910 09101971 0F00 3412 A2 02 3D 89 02 00",
        "CB000000 07 0910 09101971 4F00 3412 0405",
    )]);
}

#[test]
fn a_connected_request_that_comes_again_acts_once_and_the_count_may_wrap() {
    let adapter = adapter(true);
    let mut client = Client::new(&adapter);
    let id = client.open(1, MESSAGES).unwrap();
    for (count, value) in [("FFFF", "01"), ("FFFF", "01"), ("0000", "02")] {
        let answer = connected(&mut client, &id, count, &format!("10 03 20B1 2401 3001 {value}"));
        assert_eq!(answer.reply[30..], bytes(&format!("0200 A100 0400 DDCCBBAA B100 0600 {count} 90000000")));
    }
    assert_eq!(*client.device.0.lock().unwrap(), [[1], [2]]);
}

#[test]
fn a_reply_must_fit_its_connection() {
    let adapter = adapter(true);
    let mut client = Client::new(&adapter);
    let id = client.open(1, MESSAGES).unwrap();
    assert!(!connected(&mut client, &id, "0100", "0E 03 20B1 2401 305E").refused);
    assert_eq!(connected(&mut client, &id, "0200", "0E 03 20B1 2401 305F").reply[46..], bytes("8E001100"));
}

#[test]
fn a_class_3_connection_ends_by_a_close_or_by_silence() {
    let adapter = adapter(true);
    let mut client = Client::new(&adapter);
    let [closed, silent] = [1, 2].map(|serial| client.open(serial, MESSAGES).unwrap());
    assert_eq!(client.open(1, MESSAGES), Err(bytes("0101 0001")));
    assert_eq!(client.close(1), bytes("CE000000 0100 0100 78563412 0000"));
    assert_eq!(client.close(1), bytes("CE000101 0701 0100 0100 78563412 0000"));
    let mut works_after = |millis, id| {
        client.time += Duration::from_millis(millis);
        !connected(&mut client, id, "0100", "0E 03 20B1 2401 3001").refused
    };
    assert_eq!(
        [works_after(0, &closed), works_after(7999, &silent), works_after(8000, &silent)],
        [false, true, false]
    );
}

#[test]
fn the_data_sheet_lists_each_member_with_its_size() {
    let member = |name: &str, data_type| Member { name: name.to_owned(), unit: String::new(), data_type };
    let text = data_sheet(
        &identity(),
        &[member("a\"b", DataType::Real), member("c", DataType::Uint)],
        &[member("d", DataType::Word)],
    );
    let text: String = text.split_whitespace().collect();
    assert!(text.contains(r#"Param2=0,,,0x0000,0xCA,4,"a_b","#), "{text}");
    assert!(text.contains(r#"Assem100="Inputs","200424643003",6,0x0000,,,32,Param2,16,Param3;"#), "{text}");
    assert!(text.contains(r#"Assem150="Outputs","200424963003",2,0x0000,,,16,Param4;"#), "{text}");
}
