(** The checker of kstage.table/1. Γ(K) is the best ratio by the theorems of Statements.v, so a row need only state it.
    *)

From Verified Require Export Runs.

Local Open Scope Q_scope.

(** [shown] is the rounding of every number between the two bounds. *)
Definition check_rounded place places (b : interval) shown :=
  let unit := exact_power 10 places in let scaled := shown * unit in let n := round_down scaled in
  let fits room := Qle_bool 0 room && (Z.even n || negb (Qle_bool room 0)) in
  require is_whole scaled && fits (fst b * unit - scaled + (1 # 2)) && fits (scaled + (1 # 2) - snd b * unit)
  else Rejected "{}: {} is not {} rounded to {} places" [place] [shown; fst b; inject_Z (Zpos places)].

(** The recursion and the factor-revealing LP have one solution each, but for μ at K = 1. The theorem does not need
    these fields. They are tested so that a document is not accepted with a false one. *)
Definition check_witnesses place r :=
  let K := row_K r in
  let size := inject_Z (Zpos K * Zpos K * Zpos (Pos.pred K) ^ (Zpos K - 1)) in   (* |V_K|, which is the one μ *)
  require (count_of (maximisers r) =? Zpos K)%Z && (count_of (xi r) =? Zpos K)%Z
  else Rejected "{}: expected K maximisers and K values of xi" [place] [] ;;
  _step <- fold_left (fun step t => m <- step ;; same (place ++ ": a maximiser") t (1 # m) ;; Ok (Pos.succ m))
                     (maximisers r) (Ok 1%positive) ;;
  every (xi r) (fun x => same (place ++ ": xi") x (1 # K)) ;;
  if (K =? 1)%positive && Qle_bool 0 (mu r) && Qle_bool (mu r) 1 then Ok tt else same (place ++ ": mu") (mu r) size.

Definition check_ratio_row places (inverse_e : interval) r :=
  let place := ("K = " ++ in_digits (Zpos (row_K r)))%string in let best := exact_gamma (row_K r) in
  same (place ++ ": gamma") (row_gamma r) best ;;
  same (place ++ ": lower") (row_lower r) best ;;
  same (place ++ ": upper") (row_upper r) best ;;
  check_rounded (place ++ ": decimal") places (best, best) (row_decimal r) ;;
  check_rounded (place ++ ": gain") places (best - 1 + fst inverse_e, best - 1 + snd inverse_e) (row_gain r) ;;
  check_witnesses place r.

Definition check_some {A} (rows : list A) :=
  match rows with [] => Rejected "rows: an empty table establishes nothing" [] [] | _ => Ok tt end.

(** A decimal place is under 10/3 bits, and 140 more bits enclose 1/e to some 40 further places. *)
Definition check_table places rows :=
  check_some rows ;;
  check_distinct "rows" (mapped (fun r => (in_digits (Zpos (row_K r)), tt)) rows) ;;
  require Qle_bool (tally (fun r => inject_Z (Zpos (row_K r * row_K r))) rows) 400000000
  else PastLimit "rows" "the sum of K² is past the limit of 400,000,000" ;;
  every rows (check_ratio_row places (exp_bounds (Z.to_pos (2 ^ (Zpos places * 10 / 3 + 140))) 1)).

Local Close Scope Q_scope.

Lemma rounded_ok place places b shown x : within x b -> check_rounded place places b shown = Ok tt ->
  rounded places x shown.
Proof.
  intros W [[Whole%whole_eq Low]%andb_true_iff High]%require_ok%andb_true_iff. set (n := round_down _) in *.
  clearbody n.
  assert (Fits : forall room : Q, Qle_bool 0 room && (Z.even n || negb (Qle_bool room 0)) = true ->
    0 <= room /\ (room <= 0 -> Z.even n = true)).
  { intros room [P%le_true E]%andb_true_iff. rewrite <- real_0. split; [easy |]. intro.
    destruct (le_spec room 0); [now rewrite orb_false_r in E | lra]. }
  apply Fits in Low as [Low LowTie], High as [High HighTie]. revert Whole Low LowTie High HighTie. reals.
  rewrite exact_power_eq, (real_integer 10 : Q2R 10 = 10), real_fraction. intros. exists n. split; [easy |].
  pose proof (pow_le 10 (Pos.to_nat places) ltac:(lra)) as Unit. destruct W as [A B].
  apply (scale_le_r _ _ _) with (2 := Unit) in A, B. unfold Rabs. destruct (Rcase_abs _); (split; [lra | intro]);
    [apply LowTie | apply HighTie]; lra.
Qed.

Lemma table_ok places rows : check_table places rows = Ok tt -> Forall (ratio_row_holds places) rows.
Proof.
  intros [_ [_ [_ Each]%then_ok]%then_ok]%then_ok. apply Forall_forall. intros r Row%(every_ok _ _ Each).
  set (u := Z.to_pos _) in Row. pose proof (exp_within u 1 ltac:(reals; lra)) as Inverse. revert Row Inverse.
  generalize (exp_bounds u 1).
  intros b [G%same_ok [L%same_ok [U%same_ok [D [Gain _]%then_ok]%then_ok]%then_ok]%then_ok]%then_ok.
  rewrite real_1, exp_Ropp. intro Inverse. rewrite exact_gamma_eq in G, L, U. do 3 (split; [easy |]).
  split; eapply rounded_ok; try eassumption; unfold within in *; cbn [fst snd]; reals; rewrite exact_gamma_eq; lra.
Qed.
