//! Starts the service: opens its folders, connects to Kafka, and brings up the dataflow.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use ampstream_case::Case;
use ampstream_grid::{Time, TimeRange};
use ampstream_operators::Dataflow;
use ampstream_operators::setup::{Choices, Cluster, Setup};
use ampstream_results::{Recorder, Summary, bad_input, enable_stages};
use ampstream_stream::{AnyIntake, Decoder, Input, IntakeState, Output, Timing, Topic};

use crate::kafka::{Connection, Sender, Source, Topics};
use crate::service::Service;
use crate::{Health, Metrics, Outbox, Records, http};

const DEFAULT_LISTEN: &str = "127.0.0.1:9464";
/// How long the broker may take to acknowledge before it counts as away.
const SLOW_BROKER: Duration = Duration::from_secs(5);

/// How the service is to run.
pub struct Config {
    /// Its models, policies and products.
    pub choices: Choices,
    /// The other processes, if there are any.
    pub cluster: Option<Cluster>,
    /// The folder for checkpoints.
    pub state: PathBuf,
    /// The folder for the results.
    pub out: PathBuf,
    /// Where a new run starts, if not at the earliest observation.
    pub from: Option<Time>,
    /// The run ends once all intervals before this time are written.
    pub until: Option<Time>,
    /// The topics to write.
    pub outputs: Vec<Output>,
    /// How far out of order readings may come.
    pub lateness_minutes: u32,
    /// How long a closed interval takes corrections.
    pub revision_hours: u32,
    /// How long a partition must be still before it stops holding up the others.
    pub idle: Duration,
    /// The longest that new input waits for a checkpoint.
    pub checkpoint_gap: Duration,
    /// Where to serve HTTP. Without it, the default address is tried.
    pub listen: Option<String>,
    /// The most lines that have metrics of their own.
    pub metrics_lines: usize,
}

/// A service whose models are loaded, and that has started no thread yet.
pub struct Run {
    config: Config,
    setup: Setup,
}

impl Run {
    /// Prepares the engine for all that the tables and the topics need.
    pub fn new(case: Case, config: Config) -> anyhow::Result<Self> {
        if config.revision_hours >= case.settings.score_window_h {
            return Err(bad_input(format!(
                "--revision-hours must be below the score window of {} hours",
                case.settings.score_window_h
            )));
        }

        let Config { choices, outputs, .. } = &config;
        let mut options = choices.options(&case, true);
        for &topic in outputs {
            enable_stages(topic, &mut options, choices.series_quantile());
        }
        options.revision_window_h = config.revision_hours;
        Ok(Self { setup: Setup::new(case, choices, options)?, config })
    }

    /// Computes for the first process of a cluster, until that ends.
    pub fn follow(&self, cluster: &Cluster) -> anyhow::Result<()> {
        Ok(self.setup.follow(cluster)?)
    }

    /// Reads and writes Kafka until `stop` is set or the run's end is reached. There is a summary
    /// if any interval has closed.
    pub fn lead(
        &self,
        connection: &Connection,
        stop: Arc<AtomicBool>,
    ) -> anyhow::Result<Option<Summary>> {
        let Self { config, setup } = self;
        let Case { grid, calendar, .. } = &setup.case;
        let health = &Arc::new(Health::new(stop));
        let (usable, optional): (Vec<_>, _) = Input::every().partition(|it| it.is_usable(grid));
        let outputs = config.outputs.iter().copied().map(Topic::Output);
        let needed: BTreeSet<_> = usable.into_iter().map(Topic::Input).chain(outputs).collect();
        let topics = Topics::new(connection, needed, optional.clone())?;

        let fresh =
            config.from.map(|time| IntakeState::starting_at(time, calendar)).unwrap_or_default();
        let (records, checkpoint) =
            Records::open(&config.state, &config.out, setup, &connection.prefix, fresh)?;
        if let Some(closed) = checkpoint.intake.closed() {
            tracing::info!("carrying on from {}", closed.end);
        }
        let metrics = Metrics::new(setup.engine.clone(), config.metrics_lines)?;
        match http::serve(
            config.listen.as_deref().unwrap_or(DEFAULT_LISTEN),
            metrics.registry.clone(),
            health.clone(),
        ) {
            Err(error) if config.listen.is_none() => {
                tracing::warn!("{error}; there are no metrics without --listen")
            }
            result => result?,
        }

        let (mut workers, lifelines) = setup.workers(config.cluster.as_ref())?;
        let (stages, broker) = (metrics.engine.clone(), metrics.engine.clone());
        workers.stopwatch = Arc::new(move |stage, time| stages.stage_took(stage, time));
        let give_up = move |stuck| {
            health.beat();
            if stuck > SLOW_BROKER {
                health.set_broker_reached(false);
                broker.broker_reached(false);
            }
            stuck > SLOW_BROKER && health.should_stop()
        };
        let timing = Timing {
            lateness_s: 60 * i64::from(config.lateness_minutes),
            revision_window_h: config.revision_hours,
            idle: config.idle,
        };
        let written =
            TimeRange { end: config.until.unwrap_or(Time::PLAUSIBLE.end), ..Time::PLAUSIBLE };
        let service = Service {
            setup,
            health,
            topics,
            source: Source::new(connection)?,
            intake: AnyIntake::new(
                Decoder::new(Arc::new(grid.clone())),
                calendar.clone(),
                timing,
                checkpoint.intake.clone(),
            )
            .with_optional(optional),
            flow: Dataflow::start(setup.engine.clone(), workers, checkpoint.stages.clone())?,
            outbox: Outbox {
                sender: Sender::new(connection, give_up)?,
                topics: config.outputs.clone(),
            },
            recorder: Recorder::new(
                setup.engine.clone(),
                written,
                config.choices.hourly_forecasts,
                checkpoint.recorder.clone(),
            ),
            records,
            metrics,
            checkpoint,
            checkpoint_gap: config.checkpoint_gap,
            until: config.until,
            silent: BTreeMap::new(),
        };
        let summary = service.run()?;
        lifelines.say_goodbye();
        Ok(summary)
    }
}
