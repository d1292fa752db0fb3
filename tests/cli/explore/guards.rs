//! Each guard of the server, tried from the outside.

use super::*;
use tungstenite::Message;

const ENDLESS: &str = "preset = 'fern'\npoints = 1e15";

const UPGRADE: [&str; 4] = [
    "Connection: Upgrade",
    "Upgrade: websocket",
    "Sec-WebSocket-Version: 13",
    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
];

const REQUESTS: [&str; 6] = [
    "GET /?token=TOKEN",
    "GET /TOKEN/main.js",
    "GET /TOKEN/controls.json",
    "GET /TOKEN/download/0",
    "POST /TOKEN/open",
    "GET /TOKEN/socket",
];

impl Explorer {
    /// The status of each kind of request.
    fn statuses(&self, token: &str, headers: &[&str]) -> [u16; 6] {
        REQUESTS.map(|request| {
            let upgrade = UPGRADE.iter().filter(|_| request.ends_with("socket"));
            self.ask(
                &request.replace("TOKEN", token),
                &Vec::from_iter(headers.iter().chain(upgrade).copied()),
                b"",
            )
            .status
        })
    }
}

const ADMITTED: [u16; 6] = [200, 200, 200, 404, 422, 101];

#[test]
fn every_request_needs_the_token_of_this_run() {
    let (explorer, other) = (Explorer::new(), Explorer::new());
    assert!(explorer.host.starts_with("127.0.0.1:") && explorer.token.len() == 32);
    assert_eq!(explorer.statuses("TOKEN", &[]), ADMITTED);
    for token in ["", &other.token, &explorer.token[..31], "TOKEN0"] {
        assert_eq!(explorer.statuses(token, &[]), [403; 6], "{token}");
    }
    for path in ["/", "/favicon.ico", "/main.js"] {
        let answer = explorer.get(path);
        assert!(answer.status == 403 && !answer.text().contains(&explorer.token));
    }
    for path in ["/TOKEN/../Cargo.toml", "/TOKEN/..%2fmod.rs", "/TOKEN/protocol.d.ts"] {
        assert_eq!(explorer.get(path).status, 404, "{path}");
    }
}

#[test]
fn other_hosts_and_origins_are_refused_even_with_the_token() {
    let explorer = Explorer::start(Sandbox::new(), "--backend cpu --allow-host render-1");
    let own = format!("Origin: http://{}", explorer.host);
    for headers in [
        &[&*own][..],
        &["Host: localhost:9000", "Origin: http://localhost:9000"],
        &["Host: render-1"],
    ] {
        assert_eq!(explorer.statuses("TOKEN", headers), ADMITTED, "{headers:?}");
    }
    for headers in [
        &["Host: example.org"][..],
        &["Host: example.org", "Origin: http://example.org"],
        &["Host: localhost.example.org"],
        &["Host: localhost", "Host: example.org"],
        &["Origin: http://example.org"],
        &["Origin: http://127.0.0.1:1"],
        &["Origin: null"],
    ] {
        assert_eq!(explorer.statuses("TOKEN", headers), [403; 6], "{headers:?}");
    }
}

#[test]
fn its_files_are_whole_and_may_load_nothing_else() {
    let explorer = Explorer::new();
    for path in ["/?token=TOKEN", "/"] {
        let head = explorer.get(path).head;
        let policy =
            head.lines().find(|line| line.starts_with("content-security-policy: ")).unwrap();
        assert!(
            policy.contains("default-src 'none'; script-src 'self';") && !policy.contains("unsafe")
        );
        assert!(
            head.contains("nosniff")
                && head.contains("no-referrer")
                && !head.contains("access-control")
        );
    }
    for path in files_below(&project("src/explore/page")) {
        if ["js", "css", "svg"].iter().any(|extension| path.extension() == Some(extension.as_ref()))
        {
            let name = path.file_name().unwrap().display();
            assert!(
                explorer.get(&format!("/TOKEN/{name}")).body == std::fs::read(&path).unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
fn a_scene_from_the_page_reads_no_file_and_cannot_tell_whether_it_exists() {
    let sandbox = Sandbox::new();
    sandbox.run("terrain --size 33 --backend cpu -o own.png -o secret.png");
    sandbox.run("flame --size 8 --density 1 --backend cpu -o secret.flame");
    sandbox.write("secret.ifs", "a { 0.5 0 0 0.5 0 0 1 }");
    sandbox.write("secret.map", "1 2 3\n");
    sandbox.write("secret", "1 2 3\n");
    sandbox.write("start.toml", "fractal = 'terrain'\nheightmap = 'own.png'");
    let explorer = Explorer::start(sandbox, "start.toml --backend cpu");
    let mut tab = explorer.connect();
    tab.edit(json!({ "type": "resize", "size": [33, 33] })).finished();
    let first = tab.state["scene"].clone();
    for (fractal, key, value) in [
        ("mandelbrot", "palette", "@.map"),
        ("mandelbrot", "palette", "@"),
        ("mandelbrot", "layer", "stripes palette=@.map"),
        ("mandelbrot", "waypoint", "50% palette=@.map"),
        ("mandelbrot", "texture", "@.png"),
        ("ifs", "start", "@.png"),
        ("ifs", "morph", "@.ifs"),
        ("flame", "morph", "@.flame"),
        ("terrain", "heightmap", "@.png"),
        ("terrain", "guide", "@.png"),
    ] {
        for folder in [PathBuf::new(), explorer.sandbox.path("")] {
            let messages = ["secret", "absent"].map(|name| {
                let value = value.replace('@', &folder.join(name).to_string_lossy());
                let scene = format!("fractal = '{fractal}'\n{key} = '{value}'");
                let dropped = explorer.drop_file("a.toml", &scene);
                assert_eq!(dropped.status, 422, "{scene}");
                let opened = tab.edit(json!({ "type": "open", "scene": scene })).fault("refusal");
                let of = json!({ "type": "scenes", "scenes": [scene] });
                tab.send(json!({ "type": "thumbnails", "sheet": 1, "size": [8, 8], "of": of }));
                let shown = tab.fault("failure");
                tab.edit(json!({ "type": "open", "scene": format!("fractal = '{fractal}'") }));
                let set = tab.set(key, &value).fault("refusal");
                // A long path is cut short within the name.
                [dropped.text(), opened, shown, set]
                    .map(|text| text.split('"').step_by(2).collect::<String>())
            });
            assert_eq!(messages[0], messages[1]);
            assert!(
                value == "@" || messages[0].iter().all(|text| text.contains("is not read")),
                "{messages:?}"
            );
        }
    }
    // The file that the program was started with may still name its own.
    tab.edit(json!({ "type": "open", "scene": first })).finished();
    assert!(tab.value("heightmap").ends_with("own.png"));
}

#[test]
fn sizes_and_requests_are_bounded_and_a_refusal_changes_nothing() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("fractal = 'mandelbrot'", [32, 32]);
    tab.finished();
    let scene = tab.state["scene"].clone();
    for (edit, cause) in [
        (json!({ "type": "resize", "size": [8000, 8000] }), "at most 8294400"),
        (json!({ "type": "resize", "size": [0, 9] }), "from 1 to"),
        (json!({ "type": "set", "key": "Size", "value": "100000" }), "the size of the page"),
        (json!({ "type": "set", "key": "formula", "value": "z^2 + (c" }), "formula"),
        (json!({ "type": "set", "key": "heading", "value": "9" }), "perspective"),
        (json!({ "type": "move", "centre": [0, 0], "scale": 0, "turn": 0 }), "too large"),
        (json!({ "type": "move", "centre": [0, 0], "scale": 1e-9, "turn": 0 }), "no further"),
        (json!({ "type": "camera", "by": {} }), "no camera"),
    ] {
        let message = tab.edit(edit).fault("refusal");
        assert!(message.contains(cause), "{message}");
        assert_eq!(tab.described()["scene"], scene);
    }
    let film = json!({ "seconds": 9000, "fps": 60 });
    for (request, cause) in [
        (json!({ "type": "export", "size": [30000, 30000], "format": "png" }), "at most"),
        (json!({ "type": "export", "size": [9, 9], "format": "png/../../a.png" }), "is not one of"),
        (
            json!({ "type": "export", "size": [9, 9], "format": "png", "path": "a.png" }),
            "unknown field",
        ),
        (
            json!({ "type": "export", "size": [16, 16], "format": "mp4", "film": film }),
            "18000 frames",
        ),
        (json!({ "type": "inspect", "at": [0, 0], "side": 5000 }), "from 1 to 1024"),
        (json!({ "type": "inspect", "at": [1e300, 0], "side": 8 }), "too far"),
        (
            json!({ "type": "thumbnails", "sheet": 1, "size": [8, 8], "of": { "type": "scenes", "scenes": vec![""; 65] } }),
            "64",
        ),
        (json!("hello"), "the request is wrong"),
    ] {
        tab.send(request);
        let message = tab.fault("failure");
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(explorer.ask("POST /TOKEN/open", &["Content-Length: 70000000"], b"").status, 413);
    // The server may hang up before all of it is sent.
    let _ = tab.socket.send(Message::text(" ".repeat(9 << 20)));
    tab.acknowledges = false;
    tab.until("closed");
    explorer.tab("fractal = 'julia'", [8, 8]).finished();
    assert_eq!(explorer.sandbox.files(), [""; 0]);
}

#[test]
fn a_page_that_takes_no_pictures_is_sent_only_a_few() {
    let explorer = Explorer::new();
    let mut tab = explorer.tab("fractal = 'mandelbrot'", [32, 32]);
    tab.finished();
    tab.acknowledges = false;
    let mut pictures = 0;
    for _ in 0..100 {
        tab.shift([0.0; 2], 1.01, 0.0).described();
        // Another tab's picture gives this one the time for its own.
        explorer.tab("fractal = 'julia'", [32, 32]).finished();
        pictures += tab.heard.iter().filter(|message| message["type"] == "picture").count();
    }
    assert_eq!(pictures, 3);
}

#[test]
fn endless_work_holds_up_no_other_tab_and_ends_with_the_next_gesture() {
    let explorer = Explorer::new();
    let mut busy = explorer.tab(ENDLESS, [64, 64]);
    busy.send(json!({ "type": "export", "size": [64, 64], "format": "png" }));
    while busy.until("progress")["work"] != "view" {}
    let mut other = explorer.tab("fractal = 'julia'", [32, 32]);
    other.set("palette", "ember").finished();
    assert_eq!(busy.shift([0.0; 2], 2.0, 0.0).of_picture("picture")["quality"], "draft");
    assert_ne!(busy.value("palette"), other.value("palette"));
    busy.set("points", "1e4").finished();
}

#[test]
fn tabs_are_bounded_and_a_closed_one_stops_its_work() {
    let explorer = Explorer::start(Sandbox::new(), "--backend cpu --threads 1");
    let admitted = || {
        let mut tab = explorer.connect();
        let _ = tab.socket.send(Message::text("{}"));
        (tab.hear()["type"] == "failure").then_some(tab)
    };
    let mut busy = explorer.tab(ENDLESS, [64, 64]);
    busy.send(json!({ "type": "export", "size": [64, 64], "format": "png" }));
    while busy.until("progress")["work"] != "export" {}
    let _others = Vec::from_iter((0..15).map(|_| admitted().unwrap()));
    assert!(
        explorer.connect().until("closed")["reason"].as_str().unwrap().contains("as many tabs")
    );
    // Its place is given up only once its threads have ended.
    drop(busy);
    assert!(eventually(|| admitted().is_some()));
}

#[test]
fn bad_flags_and_a_taken_port_name_their_cause() {
    let (explorer, sandbox) = (Explorer::new(), Sandbox::new());
    let port = explorer.host.rsplit(':').next().unwrap();
    sandbox.refuses(&format!("explore --no-open --port {port}"), 3, "--port 0 picks a free one");
    sandbox.refuses("explore --port 70000", 2, "--port");
    sandbox.refuses("explore --host everyone", 2, "not an IP address");
    sandbox.refuses("explore --allow-host http://a", 2, "not a host name");
    sandbox.refuses("explore missing.kfr", 2, "missing.kfr");
}

#[cfg(unix)]
#[test]
fn the_browser_is_given_the_address() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    let browser = sandbox.path("browser");
    sandbox.write("browser", "#!/bin/sh\necho \"$1\" > opened\n");
    std::fs::set_permissions(&browser, PermissionsExt::from_mode(0o755)).unwrap();
    sandbox.command_after("mkfifo opened", "--version").assert().success();
    let explorer = Explorer::with_variables(sandbox, "--backend cpu", &[("BROWSER", &browser)]);
    let url = format!("http://{}/?token={}\n", explorer.host, explorer.token);
    assert_eq!(explorer.sandbox.read("opened"), url.as_bytes());
}
