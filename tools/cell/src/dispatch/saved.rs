//! The state as text, with enough of the model to carry it over to an edited `cell.toml`.

use serde::{Deserialize, Serialize};

use super::state::{Doing, Job};
use super::{Cell, Refused};
use crate::model::{Kind, Model, PartId, PlaceId, Stage, Step, Stores};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    cell: Cell,
    layout: Layout,
    parts: Vec<Recipe>,
    values: Vec<String>,
}

/// What loads in the cell depend on. The texts of requests and replies are not part of it.
#[derive(PartialEq, Serialize, Deserialize)]
struct Layout {
    /// Name, capacity, queue and buffer.
    places: Vec<(String, usize, bool, bool)>,
    stores: Stores,
    asks: bool,
    /// From, to and kinds of load.
    moves: Vec<(PlaceId, PlaceId, Vec<Kind>, Shape)>,
    /// Name, place, whether it can scrap, and the number of steps that deliver.
    operations: Vec<(String, PlaceId, bool, usize, Shape)>,
}

/// What is held, and what each step gives back.
type Shape = (Vec<PlaceId>, Vec<Vec<PlaceId>>);

#[derive(PartialEq, Serialize, Deserialize)]
struct Recipe {
    name: String,
    task: bool,
    components: Vec<String>,
    routing: Vec<Vec<String>>,
}

impl Layout {
    fn of(model: &Model) -> Self {
        let shape = |hold: &[PlaceId], steps: &[Step]| -> Shape {
            (hold.to_vec(), steps.iter().map(|it| it.free.clone()).collect())
        };
        let places =
            model.places.iter().map(|it| (it.name.clone(), it.capacity, it.queue, it.buffer));
        let moves = model
            .moves
            .iter()
            .map(|it| (it.from, it.to, it.kinds.clone(), shape(&it.hold, &it.steps)));
        let operations = model.operations.iter().map(|it| {
            (it.name.clone(), it.at, it.can_scrap(), it.deliver.len(), shape(&it.hold, &it.steps))
        });
        Self {
            places: places.collect(),
            stores: model.stores,
            asks: model.stock.is_some(),
            moves: moves.collect(),
            operations: operations.collect(),
        }
    }
}

impl Recipe {
    fn of(model: &Model, part: PartId) -> Self {
        let part = &model.parts[part];
        let names =
            |ids: &Vec<usize>| ids.iter().map(|&it| model.operations[it].name.clone()).collect();
        Self {
            name: part.name.clone(),
            task: part.task,
            components: part.components.iter().map(|&it| model.parts[it].name.clone()).collect(),
            routing: part.routing.iter().map(names).collect(),
        }
    }
}

fn damaged(why: impl std::fmt::Display) -> Refused {
    Refused(format!("the cell controller's saved state is damaged: {why}"))
}

fn changed(what: String) -> Refused {
    Refused(format!("{what}. Put cell.toml back as it was, and edit it once that order has ended"))
}

impl Cell {
    /// The state as JSON, for [`Self::restore`].
    pub(crate) fn save(&self, model: &Model) -> String {
        let saved = Saved {
            version: VERSION,
            cell: self.clone(),
            layout: Layout::of(model),
            parts: (0..model.parts.len()).map(|it| Recipe::of(model, it)).collect(),
            values: model.values.iter().map(|(name, _)| name.clone()).collect(),
        };
        // Every key is a string or a number, so this cannot fail.
        serde_json::to_string(&saved).unwrap_or_default()
    }

    /// Reads what [`Self::save`] wrote, perhaps under another model. Follow it with `Event::Wake`.
    ///
    /// # Errors
    /// The text is damaged or from a newer takt, or the model has changed under a job.
    pub(crate) fn restore(model: &Model, saved: &str) -> Result<Self, Refused> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let Header { version } = serde_json::from_str(saved).map_err(damaged)?;
        if version != VERSION {
            let message =
                format!("the cell's state has format {version}, and this takt reads {VERSION}");
            return Err(Refused(message));
        }
        let saved: Saved = serde_json::from_str(saved).map_err(damaged)?;
        let (mut cell, same) = (saved.cell.clone(), saved.layout == Layout::of(model));
        if !same {
            cell.rooms = vec![Vec::new(); model.places.len()];
        } else if cell.rooms.len() != model.places.len() {
            return Err(damaged("it has the wrong number of places"));
        }
        cell.closed = cell.closed.iter().filter_map(|&it| saved.place(model, it)).collect();
        for (id, order) in &mut cell.orders {
            let Some(old) = order.part else { continue };
            let recipe = saved.recipe(old)?;
            let fits = |&it: &PartId| {
                let part = &model.parts[it];
                part.task == recipe.task && part.is_bought() == recipe.routing.is_empty()
            };
            order.part = Some(model.part_named(&recipe.name).filter(fits).ok_or_else(|| {
                changed(format!(
                    "order {id} is for `{}`, which the cell no longer makes",
                    recipe.name
                ))
            })?);
        }
        cell.jobs.values_mut().try_for_each(|job| saved.carry_over(model, job, same))?;
        Ok(cell)
    }
}

impl Saved {
    fn place(&self, model: &Model, old: PlaceId) -> Option<PlaceId> {
        model.place_named(&self.layout.places.get(old)?.0)
    }

    fn recipe(&self, old: PartId) -> Result<&Recipe, Refused> {
        self.parts.get(old).ok_or_else(|| damaged("it names a part that it does not list"))
    }

    fn carry_over(&self, model: &Model, job: &mut Job, same_layout: bool) -> Result<(), Refused> {
        let whose = format!("job {} of order {}", job.code, job.order);
        if !same_layout {
            let store = match job.load.stage {
                Stage::Ask(_) | Stage::Bring(_) => Some(model.stores.start),
                Stage::Route(_) => model.stores.park,
                Stage::Ship => model.stores.ship.and(Some(model.stores.finish)),
                _ => None,
            };
            let resting = job.activity.is_none() && store == self.place(model, job.load.place);
            job.load.place = store.filter(|_| resting).ok_or_else(|| {
                changed(format!(
                    "places, moves or operations have changed while {whose} is under way"
                ))
            })?;
        } else if !self.is_sound(model, job) {
            return Err(damaged(format!("{whose} is at a place or step that does not exist")));
        }
        if let Some(old) = job.load.part {
            let recipe = self.recipe(old)?;
            let gone = || changed(format!("`{}` has changed since {whose} began it", recipe.name));
            let part = model.part_named(&recipe.name).ok_or_else(gone)?;
            job.load.part = Some(part);
            if job.load.stage != Stage::Ship && *recipe != Recipe::of(model, part) {
                let unstarted = matches!(job.load.stage, Stage::Ask(_) | Stage::Bring(0));
                if !unstarted
                    || job.activity.is_some()
                    || !job.in_store(model)
                    || model.parts[part].is_bought()
                {
                    return Err(gone());
                }
                (job.load, job.lacks) = (job.load.at_stage(Stage::Ask(0)), None);
            }
        }
        job.lacks = job.lacks.and_then(|old| model.part_named(&self.parts.get(old)?.name));
        let kept = |name: &String| job.values.get(self.values.iter().position(|it| it == name)?);
        job.values =
            model.values.iter().map(|(name, first)| *kept(name).unwrap_or(first)).collect();
        Ok(())
    }

    fn is_sound(&self, model: &Model, job: &Job) -> bool {
        job.load.place < self.layout.places.len()
            && job.activity.as_ref().is_none_or(|activity| {
                let known = match activity.doing {
                    Doing::Ask => true,
                    Doing::Move(id) => id < model.moves.len(),
                    Doing::Operation(id) | Doing::Delivery(id) => id < model.operations.len(),
                };
                known && activity.step < activity.doing.steps(model).len()
            })
    }
}
