(** The checker of kstage.run/1. The dual is never tested offer by offer: the theorem [guarantee] does that. *)

From Verified Require Export Gaps.

Definition stage_claim := (Q * option curve * option (list (id * Q)))%type.

Section Promise.
  Variables (M : market) (z : allocation) (P : promise).

  Section Loop.
    Variables (test : Z -> list (id * arrival) -> stage_claim -> state -> state -> result unit)
              (next : state -> list (id * arrival) -> state).
    Fixpoint each_stage k l claims s :=
      match l, claims with
      | b :: later, claim :: more => let s' := next s b in test k b claim s s' ;; each_stage (k + 1)%Z later more s'
      | _, _ => Ok tt
      end.
  End Loop.

  (** The paper's last stage has a threshold for every vertex. A schedule's has them only for those that it sees. *)
  Definition priced b := table_by (fun _ => tt) (if its_guarantee P then keys (capacities M) else offered b).

  Definition check_stage size share accuracy (k : Z) b (claim : stage_claim) before now :=
    match claim with
    | (claimed, Some c, None) =>
      require Qle_bool (claimed * accuracy) (earned now * scale_of c)
      else Rejected "stage {}: claimed {} digits, but the gap {} is above {}" []
                    [inject_Z k; inject_Z (Zpos (digits P)); claimed; earned now * scale_of c / accuracy]%Q ;;
      check_gap size share (inject_Z k) c now b claimed
    | (claimed, None, Some theta) =>
      let place := ("the gap of stage " ++ in_digits k)%string in
      check_thresholds theta "thresholds" (priced b) ;; same place claimed 0 ;;
      same place 0 (sub (dual_bound M theta b before) (sub (earned now) (earned before)))
    | _ => Rejected "stage {}: a stage has thresholds if it is greedy, and null if it is not" [] [inject_Z k]
    end.

  Definition check_length {A} place (l : list A) :=
    require (length l =? length (batches M))%nat
    else Rejected "{}: claimed {} stages, but the instance has {}" [place]
                  [inject_Z (count_of l); inject_Z (count_of (batches M))].

  Definition check_stages curves :=
    let size := lookup 0%Q (capacities M) in let share := share_in z in
    check_length "gaps" (gaps P) ;; check_length "regularizer" curves ;; check_length "thresholds" (thresholds P) ;;
    each_stage (check_stage size share (exact_power 10 (digits P))) (advance size share) 1 (batches M)
               (combine (combine (gaps P) curves) (thresholds P)) start.

  Definition exact_gamma (K : positive) := (1 - exact_power (1 - (1 # K)) K)%Q.

  Definition check_promise :=
    let K := length (batches M) in
    curves <- compile (its_schedule P) ;; check_stages curves ;;
    match its_guarantee P with
    | Some factor =>
      require (if list_eq_dec same_entry (its_schedule P) (paper K (Z.of_nat K)) then true else false)
      else Rejected "guarantee: only the paper's schedule has one" [] [] ;;
      same "guarantee" factor (exact_gamma (Pos.of_nat K))
    | None => Ok tt
    end.

  Notation I := (instance_of M).
  Notation K := (stages I).
  Notation after := (replayed M z).
  Notation Z' := (shares_of M z).
  Notation claimed := (item 0%Q (gaps P)).

  Lemma exact_gamma_eq n : Q2R (exact_gamma n) = Gamma (Pos.to_nat n).
  Proof. unfold exact_gamma, Gamma. rewrite Q2R_minus, exact_power_eq. reals. now rewrite whole_positive. Qed.

  Lemma each_stage_ok test d l : forall claims n, (forall i, nth i l [] = nth (n + i) (batches M) []) ->
    each_stage test (advance (lookup 0%Q (capacities M)) (share_in z)) (Z.of_nat n + 1) l claims (after n) = Ok tt ->
    forall i, (i < length l)%nat -> (i < length claims)%nat ->
    test (Z.of_nat (n + i) + 1)%Z (batch_at M (S (n + i))) (nth i claims d) (after (n + i)) (after (S (n + i))) = Ok tt.
  Proof.
    induction l as [| b l IH]; intros [| claim more] n Same; try (simpl; lia). cbn [each_stage].
    replace b with (batch_at M (S n))
      by (specialize (Same O); unfold batch_at, item; simpl in *; now rewrite Same, Nat.sub_0_r, Nat.add_0_r).
    intros [Now Later]%then_ok [| i] L C; [now rewrite Nat.add_0_r |]. rewrite <- Nat.add_succ_comm.
    apply (IH more (S n)); [| now rewrite Nat2Z.inj_succ | simpl in *; lia ..].
    intro m. rewrite Nat.add_succ_comm. apply (Same (S m)).
  Qed.

  Hypotheses (Proper : proper M) (Allowed : allowed M z)
             (Shares : forall a c, In a (concat (batches M)) -> 0 <= share_in z (fst a) c).
  Let V := proper_valid M Proper.
  Let Feasible : feasible I Z' := proj1 (proj2 (proj2 Allowed)).

  (** A greedy stage's gap is bounded at its own thresholds. Any other's does not depend on them. *)
  Lemma stages_ok greedy g curves k : check_stages curves = Ok tt -> k ∈ [K] ->
    has_curve greedy g k (item None curves k) ->
    claimed k * 10 ^ Pos.to_nat (digits P) <= value I Z' k /\ (greedy k = true -> claimed k = 0 :> R) /\
    exists theta, run I Z' theta /\ forall other, (greedy k = true -> other = theta) ->
      schedule_gap greedy g I Z' (fun _ => other) k <= claimed k.
  Proof.
    intros [A%require_ok%Nat.eqb_eq [B%require_ok%Nat.eqb_eq [C%require_ok%Nat.eqb_eq Each]%then_ok]%then_ok]%then_ok
      Rk.
    pose proof (value_nonneg I Z' k V Feasible (proj2 Rk)) as Value. destruct k as [| k]; [lia |].
    unfold item. replace (S k - 1)%nat with k by lia.
    apply (each_stage_ok _ (0%Q, None, None) _ _ O (fun _ => eq_refl)) with (i := k) in Each;
      [| unfold stage_claim; rewrite ?combine_length; simpl in Rk; lia ..].
    unfold stage_claim in Each. rewrite !combine_nth in Each by (rewrite ?combine_length; lia).
    change (0 + k)%nat with k in Each.
    unfold check_stage in Each. destruct (nth k curves None) as [c |], (nth k (thresholds P) None) as [theta |];
      try discriminate.
    - intros Has. apply then_ok in Each as [Digits%require_ok%le_true Gap].
      rewrite !Q2R_mult, exact_power_eq, earned_value, (real_integer 10 : Q2R 10 = 10) in Digits by easy.
      assert (scale_of c <= 1) by (unfold scale_of; reals; apply Rmin_l).
      split; [nra |]. split; [destruct Has; congruence |]. exists (fun _ => 0).
      split; [do 2 (split; [easy |]); intros; lra |]. intros.
      exact (gap_ok M z greedy g _ _ c Proper Allowed Shares Rk Has _ _ Gap).
    - intro Has. apply then_ok in Each as [Signs [Zero%same_ok Bound%same_ok]%then_ok].
      pose proof (thresholds_ok M _ _ _ Signs) as Theta.
      reals in Zero. reals in Bound. rewrite Zero. split; [lra |]. split; [easy |].
      exists (by_vertex M theta). split; [do 2 (split; [easy |]); intros; apply Theta |]. intros other ->; [| easy].
      rewrite (greedy_gap M theta Proper Theta greedy g z (S k) Allowed Shares Rk Has).
      replace (S k - 1)%nat with k by lia. lra.
  Qed.

  Lemma paper_entry n : forall m i, (i < n)%nat ->
    nth i (paper n m) Greedy = if (Z.of_nat i + 1 <? m)%Z then Paper (Z.to_pos (m - Z.of_nat i - 1)) else Greedy.
  Proof.
    induction n; [lia |]. intros m [| i] L; cbn [paper nth]; [now rewrite Z.sub_0_r | rewrite IHn by lia].
    destruct (Z.ltb_spec (Z.of_nat i + 1) (m - 1)), (Z.ltb_spec (Z.of_nat (S i) + 1) m); try lia;
      [do 2 f_equal; lia | easy].
  Qed.

  Lemma paper_curves k c : k ∈ [K] -> has_curve (is_greedy (paper K (Z.of_nat K))) (regularizer (paper K (Z.of_nat K)))
    k c ->
    has_curve (fun k => negb (k <? K)%nat) (f K) k c.
  Proof.
    intro Rk. unfold has_curve, is_greedy, regularizer, item, f. rewrite paper_entry by lia.
    destruct (Z.ltb_spec (Z.of_nat (k - 1) + 1) (Z.of_nat K)), (Nat.ltb_spec k K); try lia; [| now destruct c].
    now replace (Pos.to_nat _) with (K - k)%nat by lia.
  Qed.

  Lemma promise_ok (opt : Q) best x : lp_feasible I best x -> lp_value I x = opt -> check_promise = Ok tt ->
    follows M Z' P /\ forall factor, its_guarantee P = Some factor -> guaranteed M Z' opt factor P.
  Proof.
    intros X Opt (curves & [Length Has]%compile_ok & [Stages Guarantee]%then_ok)%bind_ok.
    destruct (curves_are_schedule _ _ K _ Has) as [Schedule Integrals].
    assert (Bounded : forall greedy g G k w, is_schedule greedy g K -> has_integrals greedy g G K -> k ∈ [K] ->
      has_curve greedy g k (item None curves k) -> feasible I w ->
      schedule_objective G I (switch Z' k w) k <= schedule_objective G I Z' k + claimed k).
    { intros greedy g G k w Rises Tangents Rk Curve W.
      destruct (stages_ok greedy g curves k Stages Rk Curve) as (_ & _ & theta & Run & Gap).
      eapply Rle_trans; [| apply Rplus_le_compat_l, (Gap theta); easy]. apply schedule_gap_bound_holds; try easy.
      intros a b A B. pose proof (Tangents k a b Rk A B). now destruct (greedy k). }
    split.
    - pose proof Stages as [A%require_ok%Nat.eqb_eq [B%require_ok%Nat.eqb_eq _]%then_ok]%then_ok.
      split; [now rewrite <- Length |]. do 3 (split; [easy |]). intros k Rk.
      destruct (stages_ok _ _ curves k Stages Rk (Has k)) as (? & ? & _). eauto 6.
    - intros factor E. rewrite E in Guarantee. apply then_ok in Guarantee as [Same%require_ok Factor%same_ok].
      destruct (list_eq_dec _ _ _) as [IsPaper |]; [| easy]. rewrite IsPaper in Has.
      pose proof (fun k Rk => paper_curves k _ Rk (Has k)) as Curves. pose proof (proj1 V) as Some.
      destruct (paper_integrals K Some) as [Rises Tangents], (paper_schedule_holds K Some) as (_ & _ & _ & Gaps).
      split; [intros k w Rk W; now apply (Bounded _ _ (F K) k w Rises Tangents Rk (Curves k Rk)) |].
      split; [rewrite Factor, exact_gamma_eq, Nat2Pos.id; [easy | simpl in Some; lia] |].
      destruct (stages_ok _ _ curves K Stages ltac:(lia) (Curves K ltac:(lia))) as (_ & _ & theta & Run & Last).
      rewrite <- Opt, (guarantee_holds I _ theta best x Run X). apply Rplus_le_compat_l, sum_le; intros k Rk.
      rewrite <- Gaps by easy. destruct (Nat.eq_dec k K) as [-> |]; [now apply Last |].
      destruct (stages_ok _ _ curves k Stages Rk (Curves k Rk)) as (_ & _ & ? & _ & Gap). apply Gap.
      destruct (Nat.ltb_spec k K); [easy | lia].
  Qed.
End Promise.

Definition check_whole (z : allocation) := every z (fun a => every (snd a) (fun e =>
  require is_whole (snd e)
  else Rejected "allocation: claimed to be integral, but an amount is not a whole number" [] [])).

Definition check_run run :=
  let M := its_market run in let z := its_allocation run in
  check_market M ;; check_allocation M "allocation" z ;;
  (if is_integral run then check_whole z else Ok tt) ;;
  same "value" (its_value run) (final_value M z) ;;
  check_allocation M "offline allocation" (offline_allocation run) ;;
  same "offline value" (its_optimum run) (final_value M (offline_allocation run)) ;;
  check_thresholds (offline_thresholds run) "offline thresholds" (capacities M) ;;
  same "offline: the thresholds' bound on the value" (its_optimum run)
    (dual_bound M (offline_thresholds run) (everyone M) start) ;;
  same "ratio" (its_ratio run) (if Qeq_bool (its_optimum run) 0 then 1 else its_value run / its_optimum run)%Q ;;
  match its_promise run with Some P => check_promise M z P | None => Ok tt end.

Lemma whole_eq (x : Q) : is_whole x = true -> x = IZR (round_down x) :> R.
Proof.
  intros E%Z.eqb_eq. rewrite <- real_integer. apply Qeq_eqR. unfold Qeq, round_down. simpl.
  generalize (Z.div_mod (Qnum x) (Zpos (Qden x))). lia.
Qed.

Lemma whole_ok z a c : check_whole z = Ok tt -> exists n, share_in z a c = IZR n :> R.
Proof.
  intro W. apply (lookup_has (fun x : Q => exists n, x = IZR n :> R)); [exists 0%Z; apply real_0 |].
  apply lookup_has; [easy |].
  intros l L%(every_ok _ _ W) e E%(every_ok _ _ L)%require_ok%whole_eq. eauto.
Qed.

Lemma run_ok run : check_run run = Ok tt -> run_holds run.
Proof.
  intros [Proper%market_ok [A [W [Value%same_ok [B C]%then_ok]%then_ok]%then_ok]%then_ok]%then_ok.
  apply then_ok in C as [Best%same_ok [Theta [Bound%same_ok [Ratio%same_ok C]%then_ok]%then_ok]%then_ok].
  apply allocation_ok in A as [A Shares], B as [B Shares']; try assumption.
  rewrite final_value_eq in Value, Best by assumption.
  pose proof (proper_valid _ Proper) as V.
  destruct (value_is_revenue_holds _ _ V (proj1 (proj2 (proj2 B)))) as (x & X & Earns & _). rewrite <- Best in Earns.
  split; [apply Proper |]. do 4 (split; [assumption |]). split; [| split; [| split]].
  - exists x. do 2 (split; [assumption |]). intros [z' x'] X'. rewrite Bound.
    now apply (offline_bound _ _ Proper (thresholds_ok _ _ _ _ Theta) z').
  - rewrite Ratio. destruct (eq_spec (its_optimum run) 0) as [E | E], (equals_spec (its_optimum run) 0); reals in E;
      now reals.
  - intros Yes k i c. rewrite Yes in W. now apply whole_ok.
  - intros P Yes. rewrite Yes in C. now apply (promise_ok _ _ _ Proper A Shares _ _ x X).
Qed.
