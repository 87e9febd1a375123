//! `/metrics`, `/healthz` and `/readyz`.

use std::sync::Arc;

use anyhow::anyhow;
use prometheus::{Registry, TEXT_FORMAT, TextEncoder};
use tiny_http::{Header, Method, Response, Server};

use super::Health;

/// Serves on its own thread, for as long as the process lives.
pub fn serve(address: &str, registry: Registry, health: Arc<Health>) -> anyhow::Result<()> {
    let server =
        Server::http(address).map_err(|error| anyhow!("cannot listen on {address}: {error}"))?;
    let content_type = Header::from_bytes("Content-Type", TEXT_FORMAT)
        .map_err(|()| anyhow!("a header is not ASCII"))?;
    tracing::info!("metrics are at http://{}/metrics", server.server_addr());
    std::thread::spawn(move || {
        for request in server.incoming_requests() {
            let probe = |good, otherwise: &str| {
                if good { (200, "ok\n".into()) } else { (503, format!("{otherwise}\n")) }
            };
            let (status, body) = match request.url().split('?').next() {
                _ if !matches!(request.method(), Method::Get | Method::Head) => {
                    (405, "only GET\n".into())
                }
                Some("/metrics") => TextEncoder
                    .encode_to_string(&registry.gather())
                    .map_or_else(|error| (500, error.to_string()), |text| (200, text)),
                Some("/healthz") => probe(health.is_alive(), "the engine is stuck"),
                Some("/readyz") => probe(health.is_ready(), "Kafka does not answer"),
                _ => (404, "try /metrics, /healthz or /readyz\n".into()),
            };
            // A client that hangs up early has only itself to blame.
            let _ = request.respond(
                Response::from_string(body)
                    .with_status_code(status)
                    .with_header(content_type.clone()),
            );
        }
    });
    Ok(())
}
