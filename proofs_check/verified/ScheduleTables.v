(** The checker of kstage.schedule-table/1. The lower bound is [schedule_guarantee], and the upper bound is a run. *)

From Verified Require Export Tables Trajectories.

(** Rows share their grids, so each is worked out once. *)
Definition grid_key := (option curve * positive)%type.
Definition same_key (a b : grid_key) : {a = b} + {a <> b}.
Proof. decide equality; [apply Pos.eq_dec | apply same_curve]. Defined.

Definition grid_for (key : grid_key) := option_map (fun c => grid_of c (snd key)) (fst key).
Definition recall (known : list (grid_key * option grid)) key :=
  match find (fun e => if same_key (fst e) key then true else false) known with Some e => snd e | None =>
    grid_for key end.
Definition grids_of rows :=
  let keys r := match compile (row_schedule r) with Ok curves => map (fun c => (c, cells r)) curves | _ => [] end in
  let add_key l key := if in_dec same_key key l then l else key :: l in
  map (fun key => (key, grid_for key)) (fold_left add_key (flat keys rows) []).

Definition check_lower known r curves :=
  let stage k := stage_of (Pos.to_nat (cells r)) (recall known (item None curves k, cells r))
    (item 0%Q (its_multipliers r) k) in
  require (length (its_multipliers r) =? length curves)%nat
  else Rejected "multipliers: expected {} numbers" [] [inject_Z (count_of curves)] ;;
  every (its_multipliers r) (fun a => require Qle_bool 0 a && Qle_bool a 1
    else Rejected "multipliers: {} is not in [0, 1]" [] [a]) ;;
  let derived := guaranteed_ratio (cells r) (map stage (seq 1 (length curves))) in
  require Qle_bool 0 (lower r) && Qle_bool (lower r) derived
  else Rejected "lower: claimed {}, but the multipliers give only {}" [] [lower r; derived].

Definition check_upper r curves :=
  let run := witness r in
  check_run run ;;
  require Qle_bool (its_ratio run) (upper r)
  else Rejected "upper: claimed {}, but the witness's ratio is {}" [] [upper r; its_ratio run] ;;
  require of_matching (its_market run) else Rejected "witness: expected a matching instance" [] [] ;;
  match its_promise run with
  | Some P =>
    followed <- compile (its_schedule P) ;;
    require (if list_eq_dec same_curve followed curves then true else false)
    else Rejected "witness: it is a run of another schedule or another K, {!r:.60}" [its_text P] [] ;;
    require (50 <=? digits P)%positive
    else Rejected "witness: it follows the schedule to {} digits, and 50 are needed" [] [inject_Z (Zpos (digits P))]
  | None => Rejected "witness: expected a fractional run of the policy 'regularized'" [] []
  end.

Definition check_schedule_row known r :=
  curves <- compile (row_schedule r) ;; check_some curves ;;
  same "gamma" (its_gamma r) (exact_gamma (Pos.of_nat (length curves))) ;;
  check_lower known r curves ;; check_upper r curves.

Definition row_name r := ("'" ++ row_text r ++ "' at K = " ++ in_digits (count_of (row_schedule r)))%string.
Definition at_place place (r : result unit) :=
  match r with Rejected wording words figures => Rejected ("{}: " ++ wording) (place :: words) figures | _ => r end.

Definition check_schedule_table rows :=
  check_some rows ;; check_distinct "rows" (mapped (fun r => (row_name r, tt)) rows) ;;
  let known := grids_of rows in every rows (fun r => at_place (row_name r) (check_schedule_row known r)).

Lemma recall_eq rows key : recall (grids_of rows) key = grid_for key.
Proof.
  unfold recall. destruct (find _ _) as [e |] eqn:Found; [| easy].
  apply find_some in Found as [(k & <- & _)%in_map_iff Same].
  cbn [fst snd] in *. now destruct (same_key k key) as [-> |].
Qed.

Lemma same_curves S S' k c : has_curve (is_greedy S) (regularizer S) k c ->
  has_curve (is_greedy S') (regularizer S') k c ->
  is_greedy S k = is_greedy S' k /\ forall x, regularizer S k x = regularizer S' k x.
Proof.
  destruct c; simpl; [intros (-> & _ & E) (-> & _ & E'); split; [| intro; rewrite E, E']; easy |].
  unfold is_greedy, regularizer. now destruct (item Greedy S k), (item Greedy S' k).
Qed.

Lemma schedule_row_ok rows r : check_schedule_row (grids_of rows) r = Ok tt -> schedule_row_holds r.
Proof.
  intros (curves & [Length Has]%compile_ok & [Some [G%same_ok [Lower Upper]%then_ok]%then_ok]%then_ok)%bind_ok.
  unfold schedule_row_holds. rewrite <- Length. set (K := length curves) in *.
  assert (L : (1 <= K)%nat) by (destruct curves; [easy | simpl in *; lia]).
  destruct (curves_are_schedule _ _ K _ Has) as [Schedule Integrals].
  split; [rewrite G, exact_gamma_eq, Nat2Pos.id; [easy | lia] |]. do 2 (split; [easy |]). split.
  - apply then_ok in Lower as [Count%require_ok%Nat.eqb_eq [Range [_ Bound%le_true]%require_ok%andb_true_iff]%then_ok].
    erewrite map_ext in Bound by (intro; rewrite recall_eq; reflexivity).
    destruct (ratio_ok (is_greedy (row_schedule r)) (regularizer (row_schedule r)) K (cells r) (item None curves)
      (item 0%Q (its_multipliers r)) L)
      as (lambda & Lambda & Conditions).
    { intros k Rk. split; [apply Has |]. rewrite <- real_0, <- real_1.
      pose proof (every_ok _ _ Range _ (item_in 0%Q (its_multipliers r) k ltac:(lia)))
        as [A%le_true B%le_true]%require_ok%andb_true_iff. easy. }
    intros F I z z' x Tangents V Stages Best X. rewrite (scale_le_r _ _ _ Bound (lp_value_nonneg I z' x V X)).
    unfold grid_for. cbn [fst snd]. fold K. rewrite <- Stages in *.
    exact (schedule_guarantee_holds _ _ F lambda _ I z z' x V Schedule Tangents Best Conditions Lambda X).
  - apply then_ok in Upper as [Run%run_ok [Ratio%require_ok%le_true [Matching%require_ok Promise]%then_ok]%then_ok].
    do 3 (split; [easy |]). destruct (its_promise (witness r)) as [P |]; [| easy]. exists P.
    apply bind_ok in Promise as (followed & [Length' Has']%compile_ok &
      [Same%require_ok Digits%require_ok%Pos.leb_le]%then_ok).
    destruct (list_eq_dec _ _ _) as [-> |]; [| easy]. do 3 (split; [easy |]). intro k.
    now apply (same_curves _ _ k (item None curves k)).
Qed.

Lemma schedule_table_ok rows : check_schedule_table rows = Ok tt -> Forall schedule_row_holds rows.
Proof.
  intros [_ [_ Each]%then_ok]%then_ok. apply Forall_forall. intros r Row%(every_ok _ _ Each).
  apply (schedule_row_ok rows).
  now destruct (check_schedule_row _ r).
Qed.
