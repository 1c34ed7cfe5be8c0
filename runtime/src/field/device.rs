//! One polled device: its driver, its ends of the scan's buffers, and how it is doing.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use serde::Serialize;
use takt_ladder::Memory;
use triple_buffer::{Input, Output, triple_buffer};

use super::driver::{Driver, Failure};
use crate::clock;
use crate::project::{Device, Signal};
use crate::scan::{Inputs, Outputs};

/// How a device is doing.
#[derive(Clone, Default, Serialize, utoipa::ToSchema)]
pub(crate) struct Health {
    pub(crate) online: bool,
    /// The latest failure, which stays after the device has come back.
    last_error: Option<String>,
    /// Reads of the inputs that worked, and tries of any kind that did not.
    pub(crate) polls: u64,
    pub(crate) failures: u64,
    pub(crate) last_poll_ns: u64,
    longest_poll_ns: u64,
}

pub(super) struct Polled {
    device: Device,
    pub(super) driver: Box<dyn Driver>,
    latest: Inputs,
    /// What the scan has been given.
    given: Inputs,
    inputs: Input<Inputs>,
    outputs: Output<Outputs>,
    health: Health,
    pub(super) shown: Arc<Mutex<Health>>,
    /// A running mean of how long a read takes, in nanoseconds.
    read_time: u64,
    /// Whether a scan has given it outputs. A PLC that fails to start leaves them alone.
    driven: bool,
}

impl Polled {
    /// Also returns the scan's ends of its buffers.
    pub(super) fn new(
        device: &Device,
        driver: Box<dyn Driver>,
        memory: &Memory,
    ) -> (Self, Output<Inputs>, Input<Outputs>) {
        let values =
            device.inputs.iter().map(|(it, fallback)| fallback.unwrap_or(it.slot.get(memory)));
        let rises = vec![0; device.inputs.len()];
        let latest = Inputs { values: values.collect(), rises, online: false, lost: false };
        let (inputs, scan_inputs) = triple_buffer(&latest);
        let (scan_outputs, outputs) = triple_buffer(&device.safe_values());
        let polled = Self {
            device: device.clone(),
            driver,
            given: latest.clone(),
            latest,
            inputs,
            outputs,
            health: Health::default(),
            shown: Arc::default(),
            read_time: 0,
            driven: false,
        };
        (polled, scan_inputs, scan_outputs)
    }

    /// The same device with the points of `device`, which have been read once.
    pub(super) fn successor(
        &self,
        device: &Device,
        memory: &Memory,
    ) -> Result<(Self, Output<Inputs>, Input<Outputs>), String> {
        let (mut next, inputs, outputs) = Self::new(device, self.driver.rewired(device)?, memory);
        // An input that holds its value while the device is away goes on holding it.
        for ((signal, _), value) in device.inputs.iter().zip(&mut next.latest.values) {
            let same = |(old, _): &(Signal, _)| {
                old.place == signal.place && old.tag.type_name() == signal.tag.type_name()
            };
            *value = self
                .device
                .inputs
                .iter()
                .position(same)
                .map_or(*value, |it| self.latest.values[it]);
        }
        (next.latest.online, next.health) = (self.latest.online, self.health.clone());
        // A refusal here is the reload's failure, and no news about the device.
        if self.is_online()
            && let Err(Failure::Failed(why)) = next.driver.read(&mut next.latest.values)
        {
            return Err(why);
        }
        next.read();
        Ok((next, inputs, outputs))
    }

    /// Lets `next` take over. Outputs that it does not have are left at their safe values.
    pub(super) fn give_way(&mut self, mut next: Self) {
        for index in self.device.outputs_dropped_by(&next.device) {
            let (signal, safe) = &self.device.outputs[index];
            if let Err(why) = self.driver.switch(index, *safe) {
                let (name, place) = (&self.device.name, &signal.place);
                tracing::error!("{place} of device {name} may not have its safe value: {why}");
            }
        }
        (next.shown, next.health) = (self.shown.clone(), self.health.clone());
        // With no outputs of its own, it does not make the device safe as it is dropped.
        self.outputs.update();
        self.driven = false;
        *self = next;
    }

    pub(super) fn name(&self) -> &str {
        &self.device.name
    }

    /// Whether a scan has given it outputs that it has not yet sent.
    pub(super) fn has_outputs(&self) -> bool {
        self.outputs.updated()
    }

    pub(super) fn is_online(&self) -> bool {
        self.latest.online
    }

    /// What its next read is likely to take, in nanoseconds.
    pub(super) fn read_time(&self) -> u64 {
        if self.is_online() { self.read_time } else { 0 }
    }

    /// Gives the driver the outputs if they have changed, or else if a scan has `renewed` them.
    /// Says whether it did.
    pub(super) fn write(&mut self, renewed: bool) -> bool {
        if !(self.outputs.update() || renewed && self.driven) {
            return false;
        }
        self.driven = true;
        if let Err(Failure::Failed(why)) = self.driver.write(self.outputs.output_buffer()) {
            self.lose(why);
        }
        true
    }

    /// Sends the safe values in place of the scan's outputs.
    pub(super) fn hold_safe(&mut self) {
        self.driven = true;
        if let Err(Failure::Failed(why)) = self.driver.write(&self.device.safe_values()) {
            self.lose(why);
        }
    }

    pub(super) fn read(&mut self) {
        let began = Instant::now();
        match self.driver.read(&mut self.latest.values) {
            Ok(()) => self.driver.rises(&mut self.latest.rises),
            Err(Failure::Waiting) => return self.fall_back(),
            Err(Failure::Failed(why)) => return self.lose(why),
        }
        let took = clock::nanoseconds(began.elapsed());
        self.read_time = (7 * self.read_time + took) / 8;
        self.health.polls += 1;
        self.health.last_poll_ns = took;
        self.health.longest_poll_ns = self.health.longest_poll_ns.max(took);
        if self.publish(true) {
            tracing::info!("device {} at {} is online", self.device.name, self.device.address);
        }
    }

    fn lose(&mut self, why: String) {
        let news = self.is_online() || self.health.last_error.as_ref() != Some(&why);
        self.health.failures += 1;
        self.health.last_error = Some(why.clone());
        self.fall_back();
        if news {
            let Device { name, address, .. } = &self.device;
            tracing::warn!("device {name} at {address} is offline: {why}");
        }
    }

    fn fall_back(&mut self) {
        for (value, (_, fallback)) in self.latest.values.iter_mut().zip(&self.device.inputs) {
            *value = fallback.unwrap_or(*value);
        }
        self.publish(false);
    }

    /// Returns whether `online` is news.
    fn publish(&mut self, online: bool) -> bool {
        let news = self.latest.online != online;
        // A loss is kept until a scan has seen it, however soon the device is back.
        self.latest.lost = !online || self.latest.lost && !self.inputs.consumed();
        (self.latest.online, self.health.online) = (online, online);
        // This thread may have a real-time priority, so it does not wait for a reader. The next
        // poll makes up for a miss.
        if let Ok(mut shown) = self.shown.try_lock() {
            shown.clone_from(&self.health);
        }
        // Fetching them from this core costs the scan a good part of what small logic takes.
        if self.given != self.latest {
            self.given.copy_from(&self.latest);
            self.inputs.input_buffer_mut().copy_from(&self.latest);
            self.inputs.publish();
        }
        news
    }
}

impl Drop for Polled {
    /// However the thread ends, the outputs go safe. Only if it fails is the device lost, for a
    /// last scan during a stop must not fault over a required one.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.fall_back();
        }
        if (self.driven || self.outputs.updated())
            && let Err(why) = self.driver.write_safe(&self.device.safe_values())
        {
            let Device { name, address, .. } = &self.device;
            tracing::error!("device {name} at {address} may not have its safe values: {why}");
        }
    }
}
