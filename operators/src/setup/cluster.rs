//! Connects the processes of a cluster, and notices when one is gone.
//!
//! Each pair of processes has two connections. One is timely's. The other is a lifeline with a
//! heartbeat, since timely cannot tell a peer that failed from one that has nothing to say.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Identity, SetupError, bad_input, failed};

/// How long the processes may take to start.
const START: Duration = Duration::from_secs(120);
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A peer that is silent for this long is gone.
const SILENCE: Duration = Duration::from_secs(30);
const ALIVE: u8 = b'.';
const GOODBYE: u8 = b'!';

/// One of several processes that share a run. The first reads and writes for all.
#[derive(Clone)]
pub struct Cluster {
    addresses: Vec<String>,
    process: usize,
    on_loss: OnLoss,
}

type OnLoss = Arc<dyn Fn(SetupError) + Send + Sync>;

#[derive(Serialize, Deserialize)]
struct Greeting {
    process: usize,
    lifeline: bool,
    identity: Identity,
}

/// The connections of this process to the others.
#[derive(Default)]
pub struct Lifelines(Vec<TcpStream>);

impl Cluster {
    /// The processes listen at `addresses`, and this one is number `process` among them, from 0.
    ///
    /// `on_loss` is called from another thread when a process is gone. The workers cannot go on
    /// without it and may wait for ever, so it should end this process.
    pub fn new(
        addresses: Vec<String>,
        process: usize,
        on_loss: impl Fn(SetupError) + Send + Sync + 'static,
    ) -> Self {
        Self { addresses, process, on_loss: Arc::new(on_loss) }
    }

    /// Whether another process does the reading and writing.
    pub fn is_follower(&self) -> bool {
        self.process > 0
    }

    /// Waits for all other processes, and gives a socket to each of them, in order, with `None`
    /// in the place of this one. They must all have the same `identity`.
    pub(super) fn connect(
        &self,
        identity: &Identity,
    ) -> Result<(Vec<Option<TcpStream>>, Lifelines), SetupError> {
        let process = self.process;
        let own = self
            .addresses
            .get(process)
            .ok_or_else(|| bad_input(format!("--cluster has no address for process {process}")))?;
        let listener = TcpListener::bind(own)
            .and_then(|listener| listener.set_nonblocking(true).map(|()| listener))
            .map_err(|error| failed(format!("cannot listen on {own}: {error}")))?;
        tracing::info!("process {process} of {} is waiting for the others", self.addresses.len());

        let deadline = Instant::now() + START;
        let greeting = |lifeline| Greeting { process, lifeline, identity: identity.clone() };
        let mut links: Vec<[Option<TcpStream>; 2]> =
            self.addresses.iter().map(|_| [None, None]).collect();
        for (peer, address) in self.addresses.iter().enumerate().take(process) {
            for lifeline in [false, true] {
                let call = || {
                    TcpStream::connect(address)
                        .and_then(|stream| exchange(stream, &greeting(lifeline)))
                };
                let (stream, theirs) = retry(deadline, call).map_err(|error| {
                    failed(format!("cannot reach process {peer} at {address}: {error}"))
                })?;
                agree(identity, &theirs)?;
                links[peer][usize::from(lifeline)] = Some(stream);
            }
        }
        while links[process + 1..].iter().flatten().any(Option::is_none) {
            let answer =
                || listener.accept().and_then(|(stream, _)| exchange(stream, &greeting(false)));
            let (stream, theirs) = retry(deadline, answer)
                .map_err(|error| failed(format!("not all processes have come: {error}")))?;
            agree(identity, &theirs)?;
            let link = links.get_mut(theirs.process).filter(|_| theirs.process > process);
            link.ok_or_else(|| {
                bad_input(format!("a process calls itself number {}", theirs.process))
            })?[usize::from(theirs.lifeline)] = Some(stream);
        }

        let mut lifelines = Lifelines::default();
        let mut sockets = Vec::new();
        for (peer, [socket, lifeline]) in links.into_iter().enumerate() {
            if let Some(stream) = lifeline {
                lifelines.watch(peer, stream, self.on_loss.clone()).map_err(failed)?;
            }
            sockets.push(socket);
        }
        Ok((sockets, lifelines))
    }
}

impl Lifelines {
    /// Tells the others that this process has finished its part.
    pub fn say_goodbye(self) {
        for mut lifeline in self.0 {
            // A peer that has left already needs no telling.
            let _ = lifeline.write_all(&[GOODBYE]);
        }
    }

    fn watch(&mut self, peer: usize, stream: TcpStream, on_loss: OnLoss) -> io::Result<()> {
        stream.set_read_timeout(Some(SILENCE))?;
        let (mut heart, ear) = (stream.try_clone()?, stream.try_clone()?);
        self.0.push(stream);
        std::thread::spawn(move || {
            while heart.write_all(&[ALIVE]).is_ok() {
                std::thread::sleep(HEARTBEAT);
            }
        });
        std::thread::spawn(move || {
            if !BufReader::new(ear).bytes().map_while(Result::ok).any(|byte| byte == GOODBYE) {
                on_loss(failed(format!("process {peer} of the cluster is gone")));
            }
        });
        Ok(())
    }
}

/// Sends a greeting and reads the peer's, and not a byte more.
fn exchange(mut stream: TcpStream, ours: &Greeting) -> io::Result<(TcpStream, Greeting)> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(SILENCE))?;
    stream.write_all(format!("{}\n", serde_json::to_string(ours)?).as_bytes())?;
    let mut line = String::new();
    BufReader::with_capacity(1, (&stream).take(1 << 16)).read_line(&mut line)?;
    stream.set_read_timeout(None)?;
    Ok((stream, serde_json::from_str(&line)?))
}

fn agree(identity: &Identity, theirs: &Greeting) -> Result<(), SetupError> {
    let differs =
        |difference| Err(bad_input(format!("process {} runs with {difference}", theirs.process)));
    identity.difference(&theirs.identity).map_or(Ok(()), differs)
}

fn retry<T>(deadline: Instant, attempt: impl Fn() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(_) if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(50)),
            result => return result,
        }
    }
}
