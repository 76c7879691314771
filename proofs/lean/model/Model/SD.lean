import Model.Lists

/-!
# Serial dictatorship has an outcome

`sd` is defined by picking a matching in which each applicant has her favourite of what earlier applicants leave. This
file builds such a matching, one turn after another.
-/
namespace Model

variable [Setting]

/-- What the applicant chooses in her turn: the first institution on her list that earlier ones have not filled. -/
noncomputable def chosen (m : Market) (a : Applicant) : Option Institution :=
  sole <| Best (preference m a) fun h =>
    count (fun b => ∃ _ : chooses_before b a, chosen m b = some h) < Institution.seats m h
termination_by count (chooses_before · a)
decreasing_by exact count_lt (fun _ cb => above_trans cb ‹_›) b ⟨‹_›, above_irrefl _ b⟩

/-- Serial dictatorship meets its definition. -/
theorem sd_outcome [PlainSeats] (m : Market) : serial_dictatorship m (sd m) := by
  refine pick_passes (serial_dictatorship m) ⟨⟨chosen m⟩, fun a h => ?_⟩
  show chosen m a = some h ↔ Best (preference m a) (left_by_earlier m ⟨chosen m⟩ a) h
  rw [chosen, sole_eq_some fun _ _ => Best.unique]
  unfold left_by_earlier matched
  simp only [exists_prop, and_comm]

end Model
