(** An allocation played through the stages: what each vertex holds after each, and the value. *)

From Verified Require Export Markets.

Record state := { holdings : Tree.t holding; earned : Q }.
Definition holds (s : state) := get [] (holdings s).
Definition start := {| holdings := Tree.empty _; earned := 0 |}.

(** Only the vertices that are sent something are visited. *)
Definition advance (size : id -> Q) share (s : state) b :=
  let sent := group (shipments share b) in
  let changed := table_by (fun v => receive (size v) (get [] sent v) (holds s v)) (domain sent) in
  {| holdings := put_all changed (holdings s);
     earned := add (earned s) (tally (fun e => sub (revenue (snd e)) (revenue (holds s (fst e)))) changed) |}.

Definition final_value M z := earned (fold_left (advance (lookup 0%Q (capacities M)) (share_in z)) (batches M) start).

(** H(t), from the mass held at t or more. *)
Definition fullness (n mass : R) := if equals n 0 then 1 else mass / n.

Section Replay.
  Variables (M : market) (z : allocation).
  Notation I := (instance_of M).
  Notation K := (stages I).
  Notation size := (lookup 0%Q (capacities M)).
  Notation Z := (shares_of M z).
  Hypotheses (Proper : proper M) (Allowed : allowed M z)
             (Shares : forall a c, In a (concat (batches M)) -> 0 <= share_in z (fst a) c).
  Let V := proper_valid M Proper.
  Let Feasible : feasible I Z := proj1 (proj2 (proj2 Allowed)).

  Fixpoint replayed k :=
    match k with O => start | S m => advance size (share_in z) (replayed m) (batch_at M k) end.
  Definition sent_to v t k :=
    part v (fun e : Q * Q => snd e * indicator (at_most t (fst e))) (shipments (share_in z) (batch_at M k)).

  Lemma shipment_lawful k v (e : Q * Q) : k ∈ [K] -> In (v, e) (shipments (share_in z) (batch_at M k)) ->
    In v (map fst (capacities M)) /\ is_level I (fst e) /\ 0 <= snd e.
  Proof.
    intro Rk. unfold shipments. rewrite flat_eq. intros (a & A%(batch_arrives M k a Rk) & E)%in_flat_map.
    cbv zeta in E. rewrite flat_eq in E. apply in_flat_map in E as (c & C & E). destruct (Qeq_bool _ 0); [easy |].
    rewrite mapped_eq in E. apply in_map_iff in E as (o & [= <- <-] & O). split; [| split].
    - now apply (proj2 (proj2 (proj2 (named M Proper)) a A) c C), in_map.
    - now apply (offer_level M Proper a c).
    - cbn [snd]. reals. apply Rmult_le_pos; [now apply (signs M Proper a c) | auto].
  Qed.

  Lemma holds_advance s b v : let sent := group (shipments (share_in z) b) in
    holds (advance size (share_in z) s b) v =
    if in_dec string_dec v (domain sent) then receive (size v) (get [] sent v) (holds s v) else holds s v.
  Proof. unfold holds at 1, advance. cbn [holdings]. now rewrite get_put_all, search_tabulate. Qed.

  Lemma holds_dearest k v : (k <= K)%nat -> let h := holds (replayed k) v in
    lawful I h /\ rising h /\ forall t, mass_from h t = Rmin (size v) (sum k (sent_to v t)).
  Proof.
    pose proof (room M Proper v) as N. induction k as [| k IH]; intro Rk.
    { repeat split; try constructor. intro. now rewrite sum_O, Rmin_right. }
    destruct IH as (L & Rg & E); [lia |]. cbn [replayed]. rewrite holds_advance. set (sent := group _).
    assert (Sent : forall t, mass_from (get [] sent v) t = sent_to v t (S k)) by (intro; apply part_group).
    destruct (in_dec _ _ _) as [_ | Absent].
    - assert (L' : lawful I (get [] sent v))
        by (apply Forall_forall; intros e X%in_group; apply (shipment_lawful (S k) v); [lia | easy]).
      destruct (receive_keeps I _ _ _ N L' L Rg) as (? & ? & E'). repeat split; auto. intro t.
      rewrite E', E, sum_S, <- Sent. generalize (mass_nonnegative I _ t L'). minmax; lra.
    - repeat split; auto. intro t. rewrite E, sum_S, <- Sent. rewrite in_domain in Absent. unfold get.
      destruct (Tree.find v sent); [now destruct Absent | now rewrite Rplus_0_r].
  Qed.

  Lemma earned_sums k : (k <= K)%nat ->
    earned (replayed k) = add_up (fun v => revenue (holds (replayed k) v)) (map fst (capacities M)) :> R.
  Proof.
    induction k as [| k IH]; intro Rk; [rewrite add_up_zero; intros; apply real_0 |]. cbn [replayed].
    set (s := replayed k) in *. set (s' := advance _ _ _ _).
    set (sent := group (shipments (share_in z) (batch_at M (S k)))).
    assert (Step : earned s' = earned s + add_up (fun v => revenue (holds s' v) - revenue (holds s v)) (domain sent)
      :> R).
    { unfold s' at 1, advance, table_by. cbn [earned]. rewrite add_eq, tally_eq, mapped_eq, add_up_map.
      apply (f_equal2 Rplus); [reflexivity |]. apply add_up_eq; intros v X. unfold s'. rewrite holds_advance, sub_eq.
      now destruct (in_dec _ _ _). }
    rewrite Step, IH, <- (add_up_support (map fst (capacities M)) (domain sent)), add_up_minus;
      [ring | apply (named M Proper) | apply domain_distinct | | | lia].
    - intros v ([w e] & <- & X)%group_domain%in_map_iff. apply (shipment_lawful (S k) w e); [lia | easy].
    - intros v X. unfold s'. rewrite holds_advance. destruct (in_dec _ _ _); [easy | ring].
  Qed.

  Lemma holds_filled k j t : (k <= K)%nat -> j ∈ [offline I] ->
    capacity I j * filled I Z k j t = mass_from (holds (replayed k) (vertex M j)) t.
  Proof.
    intros Rk Rj. rewrite held, (proj2 (proj2 (holds_dearest k _ Rk))) by assumption.
    apply f_equal. apply sum_eq; intros.
    apply (shipped M Proper z (fun p => indicator (at_most t p))). lia.
  Qed.

  Lemma filled_fullness k j t : (k <= K)%nat -> j ∈ [offline I] ->
    filled I Z k j t = fullness (size (vertex M j)) (mass_from (holds (replayed k) (vertex M j)) t).
  Proof.
    intros Rk Rj. unfold fullness. change (Q2R (size (vertex M j))) with (capacity I j).
    rewrite <- holds_filled by assumption.
    unfold filled at 1 2. destruct (equals_spec (capacity I j) 0); [easy | now field].
  Qed.

  Lemma earned_value k : (k <= K)%nat -> earned (replayed k) = value I Z k :> R.
  Proof.
    intro Rk. rewrite earned_sums, <- sum_vertices by assumption. apply sum_eq; intros j Rj.
    rewrite <- integral_scale, <- (integral_revenue_of I V) by now apply holds_dearest.
    apply integral_eq; intro. symmetry. now apply holds_filled.
  Qed.

  Lemma final_value_eq : final_value M z = value I Z K :> R.
  Proof.
    rewrite <- earned_value by lia. unfold final_value.
    enough (E : forall done rest, batches M = done ++ rest ->
      fold_left (advance size (share_in z)) done start = replayed (length done))
      by now rewrite (E (batches M) []) by now rewrite app_nil_r.
    induction done as [| b done IH] using rev_ind; [easy |]. intro rest. rewrite <- app_assoc. intro E.
    rewrite fold_left_app, (IH _ E), app_length, Nat.add_1_r. cbn [replayed fold_left]. f_equal.
    unfold batch_at, item. rewrite E. simpl. now rewrite Nat.sub_0_r, nth_middle.
  Qed.
End Replay.
