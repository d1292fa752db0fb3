//! Who may talk to the server: only a holder of its token, by one of its own names, and not from another site's page.

use crate::error::{Error, Result};
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use std::net::IpAddr;
use std::sync::Arc;
use subtle::ConstantTimeEq;

/// The page runs its own scripts alone, talks to this server alone, and cannot turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cache-control", "no-store"),
];

type Refusal = (StatusCode, &'static str);

pub struct Guard {
    pub token: String,
    listens_on_loopback: bool,
    names: Vec<String>,
}

impl Guard {
    /// `names` are those that the server may be called by, besides `localhost` and its addresses.
    pub fn new(address: IpAddr, names: Vec<String>) -> Result<Self> {
        let mut secret = [0; 16];
        getrandom::fill(&mut secret)
            .map_err(|error| Error::device(format!("the system gave no random token: {error}")))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        Ok(Self { token, listens_on_loopback: address.is_loopback(), names })
    }

    /// Another site can point a name of its own at this machine, but not an address. Any port will do, as a tunnel
    /// may change it.
    fn is_own(&self, host: &str) -> bool {
        let Some(host) = host.parse::<Authority>().ok().filter(|_| !host.contains('@')) else {
            return false;
        };
        let name = host.host().trim_matches(['[', ']']);
        let mut names = self.names.iter().map(String::as_str).chain(["localhost"]);
        name.parse::<IpAddr>()
            .is_ok_and(|address| address.is_loopback() || !self.listens_on_loopback)
            || names.any(|own| own.eq_ignore_ascii_case(name))
    }

    /// The printed address has the token in its query, and all that the page asks for at the start of its path. A
    /// cookie would go to every other port of the machine too.
    fn has_token(&self, uri: &Uri) -> bool {
        let pairs = uri.query().unwrap_or_default().split('&');
        let mut given = pairs
            .filter_map(|pair| pair.strip_prefix("token="))
            .chain(uri.path().split('/').nth(1));
        given.any(|token| token.as_bytes().ct_eq(self.token.as_bytes()).into())
    }

    fn check(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), Refusal> {
        let texts = |name| {
            Vec::from_iter(
                headers.get_all(name).iter().map(|value| value.to_str().unwrap_or_default()),
            )
        };
        let host = match texts(header::HOST)[..] {
            [host] if self.is_own(host) => host,
            _ => {
                return Err((
                    StatusCode::FORBIDDEN,
                    "This server does not answer to that host name.\n",
                ));
            }
        };
        let is_own_page = |origin: &str| {
            let rest = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
            rest.is_some_and(|rest| rest.eq_ignore_ascii_case(host))
        };
        if !texts(header::ORIGIN).into_iter().all(is_own_page) {
            return Err((StatusCode::FORBIDDEN, "This server answers only its own page.\n"));
        }
        let advice = "Open the whole address that `romanesco explore` printed, with its token.\n";
        self.has_token(uri).then_some(()).ok_or((StatusCode::FORBIDDEN, advice))
    }
}

pub async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(request.uri(), request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn other_addresses_are_its_own_only_if_it_listens_beyond_loopback() {
        let guard =
            |address: &str| Guard::new(address.parse().unwrap(), vec!["Render-1".into()]).unwrap();
        for (host, on_loopback, on_all) in [
            ("localhost:9", true, true),
            ("[::1]:9", true, true),
            ("render-1", true, true),
            ("192.0.2.7:9", false, true),
            ("127.0.0.1.example.org", false, false),
            ("example.org@localhost", false, false),
            ("", false, false),
        ] {
            let verdicts = ["127.0.0.1", "0.0.0.0"].map(|address| guard(address).is_own(host));
            assert_eq!(verdicts, [on_loopback, on_all], "{host}");
        }
    }
}
