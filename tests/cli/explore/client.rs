//! A server that the test has started, and a tab without a browser.

use super::*;
use image::RgbaImage;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::Duration;
use tungstenite::{Message, WebSocket};

/// Only a test that has failed waits so long.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct Explorer {
    pub sandbox: Sandbox,
    pub host: String,
    pub token: String,
    process: Child,
}

pub struct Answer {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Answer {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }
}

impl Explorer {
    pub fn new() -> Self {
        Self::start(Sandbox::new(), "--backend cpu")
    }

    pub fn start(sandbox: Sandbox, flags: &str) -> Self {
        Self::with_variables(sandbox, &format!("--no-open {flags}"), &[])
    }

    pub fn with_variables(sandbox: Sandbox, flags: &str, variables: &[(&str, &Path)]) -> Self {
        let mut command = std::process::Command::new(program());
        command.args(format!("explore --port 0 --json --quiet {flags}").split_whitespace());
        command.current_dir(sandbox.path("")).envs(NO_CACHE).envs(variables.iter().copied());
        let (mut process, mut line) =
            (command.stdout(Stdio::piped()).spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let printed: Value = serde_json::from_str(&line).unwrap();
        let url = printed["url"].as_str().unwrap().strip_prefix("http://").unwrap();
        let (host, token) = url.split_once("/?token=").unwrap();
        Self { sandbox, host: host.into(), token: token.into(), process }
    }

    fn stream(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.host).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// `start` is the method and the path, in which TOKEN stands for the token. `headers` replace the usual host.
    pub fn ask(&self, start: &str, headers: &[&str], body: &[u8]) -> Answer {
        let has = |name: &str| headers.iter().any(|header| header.starts_with(name));
        let usual = [
            format!("Host: {}", self.host),
            format!("Content-Length: {}", body.len()),
            "Connection: close".into(),
        ];
        let usual =
            usual.iter().map(String::as_str).filter(|own| !has(own.split(' ').next().unwrap()));
        let lines: String =
            usual.chain(headers.iter().copied()).map(|line| format!("{line}\r\n")).collect();
        let mut stream = self.stream();
        let head = format!("{} HTTP/1.1\r\n{lines}\r\n", start.replace("TOKEN", &self.token));
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();

        let (mut reader, mut head) = (BufReader::new(stream), String::new());
        while !head.ends_with("\r\n\r\n") {
            assert!(reader.read_line(&mut head).unwrap() > 0, "{start}: {head}");
        }
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        reader.read_exact(&mut body).unwrap();
        Answer { status: head[9..12].parse().unwrap(), head, body }
    }

    pub fn get(&self, path: &str) -> Answer {
        self.ask(&format!("GET {path}"), &[], b"")
    }

    pub fn drop_file(&self, name: &str, contents: impl AsRef<[u8]>) -> Answer {
        self.ask(&format!("POST /TOKEN/open?name={name}"), &[], contents.as_ref())
    }

    pub fn connect(&self) -> Tab {
        let address = format!("ws://{}/{}/socket", self.host, self.token);
        let socket = tungstenite::client(address, self.stream()).unwrap().0;
        Tab {
            socket,
            edits: 0,
            acknowledges: true,
            state: Value::Null,
            exact: RgbaImage::default(),
            heard: Vec::new(),
        }
    }

    /// A tab that has been told to show a scene.
    pub fn tab(&self, scene: &str, size: [u32; 2]) -> Tab {
        let mut tab = self.connect();
        tab.edit(json!({ "type": "open", "scene": scene }));
        tab.edit(json!({ "type": "resize", "size": size }));
        tab
    }
}

impl Drop for Explorer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct Tab {
    pub socket: WebSocket<TcpStream>,
    pub acknowledges: bool,
    pub state: Value,
    /// The last exact picture, and every message since the last edit.
    pub exact: RgbaImage,
    pub heard: Vec<Value>,
    edits: u32,
}

fn pixels_of(header: &Value, bytes: &[u8]) -> RgbaImage {
    let [width, height] = ["width", "height"].map(|key| header[key].as_u64().unwrap() as u32);
    match header["encoding"].as_str() {
        Some("rgba") => RgbaImage::from_raw(width, height, bytes.into()).unwrap(),
        _ => image::load_from_memory(bytes).unwrap().into_rgba8(),
    }
}

impl Tab {
    pub fn send(&mut self, request: Value) {
        self.socket.send(Message::text(request.to_string())).unwrap();
    }

    pub fn edit(&mut self, edit: Value) -> &mut Self {
        self.edits += 1;
        self.heard.clear();
        self.send(json!({ "type": "edit", "number": self.edits, "edit": edit }));
        self
    }

    pub fn set(&mut self, key: &str, value: &str) -> &mut Self {
        self.edit(json!({ "type": "set", "key": key, "value": value }))
    }

    pub fn shift(&mut self, centre: [f64; 2], scale: f64, turn: f64) -> &mut Self {
        self.edit(json!({ "type": "move", "centre": centre, "scale": scale, "turn": turn }))
    }

    /// A picture gives its header, and a closed socket a message of the type `closed`.
    pub fn hear(&mut self) -> Value {
        let message = match self.socket.read() {
            Ok(Message::Text(text)) => serde_json::from_str(&text).unwrap(),
            Ok(Message::Binary(bytes)) => {
                let (length, rest) = bytes.split_first_chunk().unwrap();
                let (header, pixels) = rest.split_at(u32::from_le_bytes(*length) as usize);
                let header: Value = serde_json::from_slice(header).unwrap();
                self.take_picture(&header, &pixels_of(&header, pixels));
                header
            }
            Ok(Message::Close(frame)) => {
                json!({ "type": "closed", "reason": frame.map(|own| own.reason.to_string()) })
            }
            Ok(_) => return self.hear(),
            Err(error) => json!({ "type": "closed", "reason": error.to_string() }),
        };
        if message["type"] == "state" {
            self.state = message.clone();
        }
        self.heard.push(message.clone());
        message
    }

    fn take_picture(&mut self, header: &Value, pixels: &RgbaImage) {
        if header["type"] == "picture" && self.acknowledges {
            self.send(json!({ "type": "seen" }));
        }
        if header["quality"] == "exact" {
            let ([width, height], top) = (from(&header["size"]), header["top"].as_i64().unwrap());
            if top == 0 {
                self.exact = RgbaImage::new(width, height);
            }
            image::imageops::replace(&mut self.exact, pixels, 0, top);
        }
    }

    /// Any fault on the way fails the test.
    pub fn until(&mut self, kind: &str) -> Value {
        loop {
            let message = self.hear();
            if message["type"] == kind {
                return message;
            }
            assert!(
                !["refusal", "failure", "closed"].iter().any(|fault| message["type"] == *fault),
                "{message}"
            );
        }
    }

    /// Waits for the state that has every edit.
    pub fn described(&mut self) -> &Value {
        while self.state["edit"] != self.edits {
            self.until("state");
        }
        &self.state
    }

    pub fn value(&mut self, key: &str) -> String {
        self.described()["values"][key].as_str().unwrap_or_default().to_owned()
    }

    /// Waits for a message that goes with the picture of the last edit, which must have changed the scene.
    pub fn of_picture(&mut self, kind: &str) -> Value {
        let edit = self.described()["painted"].clone();
        loop {
            if let Some(found) =
                self.heard.iter().find(|own| own["type"] == kind && own["edit"] == edit)
            {
                return found.clone();
            }
            self.until(kind);
        }
    }

    pub fn finished(&mut self) -> Value {
        self.of_picture("done")
    }

    /// The message of a refusal or a failure.
    pub fn fault(&mut self, kind: &str) -> String {
        self.until(kind)["message"].as_str().unwrap().to_owned()
    }
}

pub fn from<T: serde::de::DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}
