// What the supervisor sends, as `supervisor/src/console/` writes it. Times are milliseconds since 1970.

type Role = "viewer" | "operator" | "engineer";

interface Session {
  who: string;
  role: Role;
  secured: boolean;
}

interface Description {
  edition: string;
  /** The nodes that are on real I/O. */
  real: string[];
  machine: Machine;
  faults: PlantFault[];
  nodes: LineNode[];
}

interface Machine {
  name: string;
  sections: Section[];
}

interface Section {
  name: string;
  /** As the line file has it. */
  control: string;
  kind: "roll" | "unwind" | "rewind";
  diameter: number;
  build: { core: number; full: number } | null;
  /** The span that it holds. */
  span: number | null;
  /** The dancer in that span. */
  dancer: { strands: number } | null;
  nip: boolean;
  /** The drive of a winder's second spindle. */
  spindle: string | null;
  helpers: string[];
}

interface PlantFault {
  name: string;
  signal: string;
  value: number | null;
}

interface LineNode {
  name: string;
  first: number;
  signals: Signal[];
  design: { kind: "plant" | "supervisor" | "interface" } | DriveDesign | PlsDesign;
}

interface DriveDesign {
  kind: "drive";
  blocks: Block[];
  mappings: { register: number; slot: number; scale: number }[];
}

interface PlsDesign {
  kind: "pls";
  follows: number;
  repeat: number;
}

interface Block {
  name: string;
  type: string;
  sheet: string;
  inputs: Pin[];
  outputs: Pin[];
}

interface Pin {
  name: string;
  /** An input's link, or an output's signal. */
  slot: number;
  unwired: number;
}

interface Signal {
  name: string;
  kind: "analog" | "whole" | "bit" | "choice" | "link" | "analog-link" | "bit-link";
  access: "output" | "input" | "constant" | "live" | "stopped" | "volatile" | "hidden";
  default: number;
  unit?: string;
  about?: string;
  number?: string;
  label?: string;
  options?: string[];
  range?: [number, number];
  /** Who may write it, if anybody may. */
  role?: Role;
  // These three are added on arrival.
  id: number;
  node: LineNode;
  fullName: string;
}

interface Trend {
  times: number[];
  columns: (number | null)[][];
}

interface Live {
  time: number;
  values: (number | null)[];
  trend: Trend | null;
  refusals: [string, string][];
  status_version: number;
  events_version: number;
}

interface Status {
  nodes: NodeStatus[];
  warnings: string[];
}

interface NodeStatus {
  name: string;
  state: "absent" | "waiting" | "running";
  address: string;
  fault: string;
  overruns: number;
  forces: { name: string; value: number }[];
  links: Link[];
  ports: Port[];
}

interface Port {
  protocol: string;
  address: string;
  writable: boolean;
  connections: Connection[];
  turned_away: number;
  totals: Counters;
  losses: number;
  /** The last loss of a client in control, until one takes control again. */
  loss: string;
  last_error: string;
}

interface Connection {
  peer: string;
  kind: string;
  counters: Counters;
  in_control: boolean;
  /** In seconds, as is the next. */
  age: number;
  silence: number;
}

type Counters = Record<"received" | "sent" | "refused" | "malformed" | "missed", number>;

interface Link {
  producer: string;
  exchange: string;
  ok: boolean;
  age: number | null;
  received: number;
  lost: number;
  mismatched: number;
}

interface LineEvent {
  node: string;
  time: number;
  name: string;
  severity: "notice" | "warning" | "fault" | "first-out";
  detail: string;
  advice: string;
  acknowledged: boolean;
  /** What an acknowledgement names. */
  subject: string;
}

interface AuditEntry {
  time: number;
  who: string;
  role: string;
  via: string;
  action: string;
  subject: string;
  old: string;
  new: string;
  outcome: "done" | "denied" | "failed";
  reason: string;
}

interface Recipe {
  name: string;
  description: string;
  time: number;
  who: string;
}

interface Shelf {
  recipes: Recipe[];
  applied: { name: string; time: number; who: string; line: "same" | "different" | "deleted" | "unspecified" } | null;
}

/** A value is null where a recipe leaves the setting alone. */
interface Difference {
  name: string;
  value: number | null;
  other: number | null;
}

/** What can go into an element. A function is text that follows the line. */
type Content = Node | string | null | undefined | false | (() => string) | Content[];
