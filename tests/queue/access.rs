//! Each way of proving who one is to the server.

use std::process::Command;

use data_encoding::BASE64URL_NOPAD;
use nkeys::KeyPair;
use serde_json::{Value, json};

use crate::cluster::Cluster;
use crate::common::{Outcome, Workspace, has};
use crate::scenarios::course;

/// The paths of a self-signed certificate and its key.
fn certify(folder: &Workspace) -> [String; 2] {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 \
                   -addext basicConstraints=critical,CA:FALSE -keyout key.pem -out certificate.pem";
    Outcome::of(
        Command::new("openssl")
            .args(request.split_whitespace())
            .current_dir(folder.path("")),
    )
    .exits(0);
    ["certificate.pem", "key.pem"].map(|name| folder.path(name).display().to_string())
}

/// A class is graded with `flags`, and is not with `too_little`.
fn admits_only(cluster: &Cluster, flags: &[&str], too_little: &[&str]) {
    let (course, url) = (course(1, 0), cluster.url());
    let grade = |flags| {
        Outcome::of(
            course
                .command(["grade", "class", "--queue", &url])
                .args(flags),
        )
    };
    grade(too_little).exits(3).says("cannot connect");
    let _worker = cluster.worker_with("w", "", &[&["--queue", &url], flags].concat());
    grade(flags).exits(0).says("1 submission graded");
}

fn configured(files: &Workspace, settings: &str) -> Cluster {
    let path = files.write("server.conf", settings).path("server.conf");
    Cluster::start(&["-c", path.to_str().unwrap()])
}

fn signed_claims(issuer: &KeyPair, subject: &KeyPair, mut nats: Value) -> String {
    nats["version"] = 2.into();
    let claims = json!({"jti": "1", "iat": 1, "iss": issuer.public_key(), "sub": subject.public_key(), "nats": nats});
    let parts = [json!({"typ": "JWT", "alg": "ed25519-nkey"}), claims];
    let text = parts
        .map(|part| BASE64URL_NOPAD.encode(part.to_string().as_bytes()))
        .join(".");
    let signature = issuer.sign(text.as_bytes()).unwrap();
    format!("{text}.{}", BASE64URL_NOPAD.encode(&signature))
}

#[test]
fn credentials_and_tls_work_and_the_password_shows_nowhere() {
    if !has("nats-server") || !has("openssl") {
        return;
    }
    let course = course(1, 0);
    let [certificate, key] = certify(&course);
    let cluster = Cluster::start(&[
        "--user",
        "jury",
        "--pass",
        "hush/hush",
        "--tls",
        "--tlscert",
        &certificate,
        "--tlskey",
        &key,
    ]);
    let url = |password: &str| format!("tls://jury:{password}@127.0.0.1:{}", cluster.port);
    let worker = cluster.worker_with(
        "w",
        "",
        &["--queue", &url("hush%2Fhush"), "--tls-ca", &certificate],
    );
    let mut command = course.command([
        "grade",
        "class",
        "--format",
        "json",
        "--queue",
        &cluster.url(),
        "--tls-ca",
        &certificate,
    ]);
    Outcome::of(
        command
            .env("NATS_USER", "jury")
            .env("NATS_PASSWORD", "hush/hush"),
    )
    .exits(0)
    .never_says("hush");
    course
        .judge(&format!(
            "grade class --queue {} --tls-ca {certificate}",
            url("hushed")
        ))
        .exits(3)
        .says("authorization")
        .never_says("hush");
    course
        .judge(&format!("grade class --queue {}", url("hush%2Fhush")))
        .exits(3)
        .says("certificate")
        .never_says("hush");
    course
        .judge("grade class --queue 'nats://jury:hush@bad host'")
        .exits(2)
        .never_says("hush");
    assert!(!worker.log().contains("hush"));
}

#[test]
fn a_token_works_from_the_address_and_from_the_environment() {
    if !has("nats-server") {
        return;
    }
    let (course, cluster) = (course(1, 0), Cluster::start(&["--auth", "hush"]));
    let url = format!("nats://hush@127.0.0.1:{}", cluster.port);
    let worker = cluster.worker_with("w", "", &["--queue", &url]);
    for (token, code) in [("hushed", 3), ("hush", 0)] {
        let mut grade = course.command(["grade", "class", "--queue", &cluster.url()]);
        Outcome::of(grade.env("NATS_TOKEN", token))
            .exits(code)
            .never_says("hush");
    }
    assert!(!worker.log().contains("hush"));
}

#[test]
fn a_client_certificate_works() {
    if !has("nats-server") || !has("openssl") {
        return;
    }
    let files = Workspace::new();
    let [certificate, key] = &certify(&files);
    let cluster = Cluster::start(&[
        "--tlsverify",
        "--tlscert",
        certificate,
        "--tlskey",
        key,
        "--tlscacert",
        certificate,
    ]);
    let flags = [
        "--tls-ca",
        certificate,
        "--tls-cert",
        certificate,
        "--tls-key",
        key,
    ];
    admits_only(&cluster, &flags, &flags[..2]);
}

#[test]
fn an_nkey_works() {
    if !has("nats-server") {
        return;
    }
    let (files, user) = (Workspace::new(), KeyPair::new_user());
    let settings = format!(
        "authorization {{ users = [{{ nkey: {} }}] }}",
        user.public_key()
    );
    let seed = files
        .write("seed", user.seed().unwrap() + "\r\n")
        .path("seed");
    admits_only(
        &configured(&files, &settings),
        &["--nkey", seed.to_str().unwrap()],
        &[],
    );
}

#[test]
fn a_credentials_file_works() {
    if !has("nats-server") {
        return;
    }
    let (files, operator, user) = (
        Workspace::new(),
        KeyPair::new_operator(),
        KeyPair::new_user(),
    );
    let (system, jury) = (KeyPair::new_account(), KeyPair::new_account());
    let account = |key: &KeyPair, storage: i32| {
        let limits =
            json!({"subs": -1, "conn": -1, "data": -1, "payload": -1, "disk_storage": storage});
        let claims = signed_claims(&operator, key, json!({"type": "account", "limits": limits}));
        format!("{}: \"{claims}\"", key.public_key())
    };
    let settings = [
        format!(
            "operator: \"{}\"",
            signed_claims(&operator, &operator, json!({"type": "operator"}))
        ),
        format!("system_account: {}", system.public_key()),
        "resolver: MEMORY".to_owned(),
        format!(
            "resolver_preload: {{ {}, {} }}",
            account(&system, 0),
            account(&jury, -1)
        ),
    ];
    let claims = signed_claims(
        &jury,
        &user,
        json!({"type": "user", "subs": -1, "data": -1, "payload": -1}),
    );
    let block = |name, text| format!("-----BEGIN {name}-----\n{text}\n------END {name}------\n");
    let credentials =
        block("NATS USER JWT", claims) + &block("USER NKEY SEED", user.seed().unwrap());
    let path = files.write("user.creds", credentials).path("user.creds");
    admits_only(
        &configured(&files, &settings.join("\n")),
        &["--creds", path.to_str().unwrap()],
        &[],
    );
}
