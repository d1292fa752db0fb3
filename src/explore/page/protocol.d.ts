// What the page and the server say to each other. requests.rs reads the requests, and outbox.rs sends the messages.

/** From the centre of the picture in its heights, with y down. */
export type Point = [x: number, y: number];
export type Size = [width: number, height: number];

/** Two sides and the corner that they start from. It is also the affine map that takes the unit square there. */
export type Parallelogram = [across: Point, down: Point, corner: Point];

export interface CameraMove {
  turn?: [heading: number, pitch: number];
  pivot?: number;
  step?: [right: number, ahead: number, up: number];
}

export type Edit =
  | { type: "open"; scene: string }
  | { type: "resize"; size: Size }
  | { type: "set"; key: string; value: string }
  | { type: "unset"; key: string }
  | { type: "move"; centre: Point; scale: number; turn: number }
  | { type: "home" }
  | { type: "camera"; by: CameraMove }
  | { type: "waypoint" }
  | { type: "move-map"; index: number; begins: boolean; change: Parallelogram }
  | { type: "julia"; at: Point };

export type Variants =
  | { type: "values"; key: string }
  | { type: "mutations"; seed: number; amount: number }
  | { type: "scenes"; scenes: string[] };

export interface Export {
  size: Size;
  format: string;
  samples?: string;
  film?: { seconds: number; fps: number };
}

export type Request =
  | { type: "seen" }
  | { type: "edit"; number: number; edit: Edit }
  | { type: "inspect"; at: Point; side: number }
  | { type: "minibrot"; at: Point }
  | { type: "thumbnails"; sheet: number; size: Size; of: Variants }
  | ({ type: "export" } & Export)
  | { type: "cancel"; work: "export" | "minibrot" | "thumbnails" };

export interface State {
  /** The last edit that it includes, and the one that the picture is painted for. */
  edit: number;
  painted: number;
  fractal: string;
  size: Size;
  scene: string;
  command: string;
  /** As flags take them. They stay text, as a coordinate or a seed has more digits than a number. */
  values: Partial<Record<string, string>>;
  /** For each key that has no effect, the circumstance. */
  idle: Partial<Record<string, string>>;
  steering: "plane" | "camera" | "none";
  plane: "c" | "z" | null;
  /** The power of ten of the zoom. */
  digits: number | null;
  film: "zoom" | "flight" | "loop" | null;
  formats: string[];
}

export interface Stop {
  colour: string;
  at: number;
}

export interface Palette {
  name: string | null;
  strip: string[];
  stops: Stop[];
}

export interface PixelsHeader {
  encoding: "rgba" | "png" | "jpeg";
  width: number;
  height: number;
  transparent: boolean;
}

export type Pixels = PixelsHeader & { pixels: ImageData | ImageBitmap };

/** Some rows of a picture of the view. */
export interface Picture extends Pixels {
  edit: number;
  quality: "draft" | "sharp" | "exact";
  top: number;
  size: Size;
}

export interface Minibrot {
  at: Point;
  digits: number;
  period: string;
  start: string;
  end: string;
}

export interface Messages {
  state: State;
  parts: { edit: number; palette: Palette | null; maps: Parallelogram[] };
  picture: Picture;
  done: {
    edit: number;
    seconds: number;
    repainted: boolean;
    iterations: string | null;
    device: string;
    warnings: string[];
  };
  distance: { sides: number };
  orbit: { points: Point[] };
  inset: Pixels & { points: Point[]; orbit: Point[] };
  minibrot: Minibrot;
  thumbnail: Pixels & { sheet: number; index: number; scene: string | null };
  sheet: { sheet: number };
  download: { id: number; name: string; bytes: number };
  progress: { work: string; stage: string; share: number };
  refusal: { edit: number; key: string | null; message: string };
  failure: { work: string; message: string };
  warning: { message: string };
}

/** One key of a scene. */
export interface Control {
  key: string;
  help: string;
  group: string;
  /** Its place among the few that are shown first. */
  rank: number | null;
  shape: string;
  words: string[];
  unset: string;
  range: { least: number; most: number; whole: boolean } | null;
  default: string | null;
}

export interface Kind {
  name: string;
  about: string;
  controls: Control[];
}

export interface Catalogue {
  kinds: Kind[];
  palettes: Palette[];
}

/** The server's messages, and what the page's own parts tell each other. */
export interface Events extends Messages {
  connected: null;
  disconnected: string;
  edited: { number: number; edit: Edit };
  /** The hand has left the scene alone for a moment. */
  settled: State;
}
