(** The function that is extracted, and the figures that are shown for a document that it accepts. *)

From Verified Require Export ScheduleTables Programs.

Definition check document :=
  c <- read_certificate document ;;
  match c with
  | Run run => check_run run
  | Table places rows => check_table places rows
  | ScheduleTable rows => check_schedule_table rows
  | Lp P E => check_program P E
  end ;;
  Ok c.

Local Open Scope Q_scope.

Definition flag (b : bool) := if b then 1 else 0.
Definition whole p := inject_Z (Zpos p).
Definition total_gap run := match its_promise run with Some P => tally (fun g => g) (gaps P) | None => 0 end.

Definition facts c : string * list id * list Q :=
  match c with
  | Run run =>
    let always := [its_value run; its_optimum run; flag (is_integral run)] in
    match its_promise run with
    | None => ("run", [], always)
    | Some P =>
      let solved := always ++ [whole (digits P); total_gap run] in
      match its_guarantee P with
      | Some factor => ("paper", [], solved ++ [inject_Z (count_of (gaps P)); factor])
      | None => ("schedule", [its_text P], solved ++ [flag (existsb (fun t => if t : option _ then true
        else false) (thresholds P))])
      end
    end
  | Table places rows => ("table", [], whole places :: mapped (fun r => whole (row_K r)) rows)
  | ScheduleTable rows =>
    ("schedule-table", mapped row_text rows, flat (fun r => [inject_Z (count_of (row_schedule r)); lower r;
      upper r]) rows)
  | Lp P (Optimal best _ _) => (if maximise P then "maximum" else "minimum", [], [best])
  | Lp P (Unbounded x d) => ("unbounded", [], [offset P + earnings P (lookup 0 x); sign P * earnings P (lookup 0 d)])
  | Lp P (Infeasible y) =>
    match find (fun v => crossed (bounds (snd v))) (variables P) with
    | Some v => ("crossed", [fst v], [])
    | None => ("infeasible", [], match ceiling P "witness" 0 (lookup 0 y) with Ok bound => [bound] | _ => [] end)
    end
  end.
